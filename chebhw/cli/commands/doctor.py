"""`chebhw doctor`."""

import platform
from contextlib import suppress
from importlib import metadata

from chebhw.base import tools
from chebhw.base.errors import ToolError
from chebhw.base.version import __version__
from chebhw.cli.console import Outcome, section
from chebhw.cli.flags import Arguments


def run(arguments: Arguments) -> Outcome:
    """List the tools. Only those that come with chebhw are needed for it to pass."""
    found, rows = {}, []
    for tool in tools.TOOLS:
        command = tool.find()
        version = command and _version(tool)
        found[tool.name] = {
            "found": bool(command),
            "version": version,
            "path": command[0] if command and not tool.entry else None,
            "purpose": tool.purpose,
            "install": tool.install,
        }
        state = version or ("found, but it does not run" if command else "missing")
        rows.append((tool.name, f"{state} ({tool.purpose})" + f". To get it: {tool.install}" * (not version)))
    passed = all(found[tool.name]["found"] for tool in (tools.CONVERTER, tools.YOSYS))
    title = f"chebhw {__version__} on Python {platform.python_version()}"
    return Outcome({"passed": passed, "version": __version__, "tools": found}, section(title, rows), passed=passed)


def _version(tool: tools.Tool) -> str | None:
    with suppress(ToolError, metadata.PackageNotFoundError), tools.workspace() as folder:
        if tool.entry:  # asking the package saves compiling the tool
            return metadata.version(tool.name)
        return tool.run(["-V"], folder).strip().partition("\n")[0].partition(" (")[0] or None
    return None
