"""From flags to a design."""

from dataclasses import replace

from chebhw.cli import flags
from chebhw.cli.flags import Arguments
from chebhw.cli.sources import options_in, refuse_any, source_from
from chebhw.designs.design import Design
from chebhw.designs.make import make_design, with_hardware
from chebhw.formats.design_json import read_record
from chebhw.plan.options import Hardware
from chebhw.project.folder import record_path
from chebhw.quantize.options import Quantization


def design_from(arguments: Arguments) -> Design:
    """A new design, or with `--from` an earlier one."""
    if "from" in arguments:
        fixed = [flag.key for group in (flags.WINDOW, flags.FILTER, flags.QUANTIZATION) for flag in group.flags]
        refuse_any(arguments, fixed, "--from, which keeps the earlier taps")
        earlier = read_record(record_path(arguments["from"])).design
        hardware = replace(earlier.hardware, **options_in(arguments, Hardware))
        return with_hardware(earlier, hardware, arguments.get("name", earlier.name))
    hardware = Hardware(**options_in(arguments, Hardware))
    quantization = Quantization(**options_in(arguments, Quantization))
    return make_design(source_from(arguments), quantization, hardware, arguments.get("name", "fir"))
