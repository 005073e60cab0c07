"""`chebhw simulate`."""

from chebhw.base.errors import ToolError
from chebhw.cli.console import Outcome, section
from chebhw.cli.flags import Arguments
from chebhw.project import results
from chebhw.project.evidence import verify_folder
from chebhw.project.folder import open_folder
from chebhw.report.summary import verification_rows


def run(arguments: Arguments) -> Outcome:
    """Run the standard checks."""
    folder = open_folder(arguments["folder"])
    result = verify_folder(folder, arguments.get("simulator", "auto"), arguments.get("vcd"))
    warnings = [f"{check.name} failed: {check.detail}" for check in result.checks if not check.passed][:1]
    try:
        results.save(folder, "simulation", result, {})
    except ToolError as error:  # the verdict stands even in a folder that is read-only
        warnings.append(f"the result was not saved: {error}")
    verdict = "PASSED" if result.passed else "FAILED"
    text = section(f"{verdict}: {folder.record.design.name} in {result.simulator}", verification_rows(result))
    return Outcome(results.result_json(result), text, warnings, result.passed)
