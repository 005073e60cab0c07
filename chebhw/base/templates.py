"""The text templates that ship in the package."""

from functools import cache
from typing import TYPE_CHECKING

from chebhw.base.version import MARK

if TYPE_CHECKING:
    import jinja2


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader("chebhw"),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, /, **values: object) -> str:
    """Fill in `templates/TEMPLATE.j2`."""
    return _environment().get_template(f"{template}.j2").render(mark=MARK, **values)
