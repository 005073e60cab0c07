"""From flags to the source of the taps."""

from collections.abc import Iterable

from chebhw.base.errors import InputError
from chebhw.cli.flags import Arguments
from chebhw.cli.values import Hertz
from chebhw.filters.sources import Source
from chebhw.window.spec import WindowSpec


def refuse_any(arguments: Arguments, keys: Iterable[str], beside: str) -> None:
    """Refuse the first of `keys` that was given, since it would be silently ignored."""
    for key in keys:
        if arguments.get(key, False) is not False:
            raise InputError(f"--{key.replace('_', '-')} does not go with {beside}; drop one of them")


def _filter_rate(arguments: Arguments, *frequencies: float | None) -> float | None:
    """The rate at which the taps run: the input's, raised by any interpolation."""
    if "sample_rate" in arguments:
        return arguments["sample_rate"] * arguments.get("interpolate", 1)
    if any(isinstance(frequency, Hertz) for frequency in frequencies):
        raise InputError("frequencies in hertz need --sample-rate; without it they are fractions of Nyquist")
    return None


def window_from(arguments: Arguments) -> WindowSpec:
    """The window that the flags describe."""
    return WindowSpec(
        taps=arguments.get("taps"),
        attenuation_db=arguments.get("attenuation"),
        main_lobe=arguments.get("main_lobe"),
        periodic=arguments.get("periodic", False),
        monotonic=arguments.get("monotonic", False),
        sample_rate=_filter_rate(arguments, arguments.get("main_lobe")),
    )


def source_from(arguments: Arguments) -> Source:
    """The one source that the flags name."""
    return window_from(arguments)
