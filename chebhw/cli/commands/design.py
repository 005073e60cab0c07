"""`chebhw design`."""

import textwrap

from chebhw.cli.console import Outcome, section
from chebhw.cli.flags import Arguments
from chebhw.cli.request import design_from
from chebhw.formats.design_json import as_json
from chebhw.report.summary import tap_rows

_MOST_TAPS_SHOWN = 256


def run(arguments: Arguments) -> Outcome:
    """Design and analyse."""
    design = design_from(arguments)
    parts = [section("Design", tap_rows(design))]
    if len(design.taps) <= _MOST_TAPS_SHOWN:
        listing = ", ".join(map(str, design.taps.tolist()))
        parts.append("Taps\n" + textwrap.fill(listing, 100, initial_indent="  ", subsequent_indent="  "))
    else:
        parts.append("--json prints the taps, and --export writes them.")
    return Outcome(as_json(design), "\n\n".join(parts), design.warnings)
