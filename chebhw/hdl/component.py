"""A core as a component for Amaranth designs."""

from typing import Any

from amaranth import Module, signed
from amaranth.lib import data, stream, wiring

from chebhw.hdl.core import build
from chebhw.hdl.ports import Ports, Stream
from chebhw.plan.core import CoreSpec


class Core(wiring.Component):
    """A core in the `sync` domain.

    Members:
        i: Stream of signed samples.
        o: Stream of signed results.
        last: With channels or a window: `o` holds the last word of a frame.
        coef: If reloadable: stream of taps, with the fields `data` and `last`.
        coef_error: If reloadable: the last set had the wrong length.
    """

    def __init__(self, spec: CoreSpec) -> None:
        self._spec = spec
        members = {
            "i": wiring.In(stream.Signature(signed(spec.options.input_bits))),
            "o": wiring.Out(stream.Signature(signed(spec.output_bits))),
        }
        if spec.frame:
            members["last"] = wiring.Out(1)
        if spec.options.reloadable:
            word = data.StructLayout({"data": signed(spec.coeff_bits), "last": 1})
            members |= {"coef": wiring.In(stream.Signature(word)), "coef_error": wiring.Out(1)}
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        return build(self._spec, ports_of(self))[0].m


def ports_of(core: Core) -> Ports:
    """The component's signals, as the datapath and the simulator take them."""
    i, o, coef = core.i, core.o, getattr(core, "coef", None)
    return Ports(
        Stream(i.payload, i.valid, i.ready),
        Stream(o.payload, o.valid, o.ready, getattr(core, "last", None)),
        None if coef is None else Stream(coef.payload.data, coef.valid, coef.ready, coef.payload.last),
        getattr(core, "coef_error", None),
    )
