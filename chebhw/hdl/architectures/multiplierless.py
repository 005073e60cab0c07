"""The transposed form with shifts and adds for products, shared between all taps.

Costs no DSP block and no RAM: a register per tap and channel, and a little over one adder per distinct tap. Takes
a sample a clock, and is the fastest where there are no DSP blocks.
"""

from amaranth import signed

from chebhw.base.integers import odd_part, signed_bits
from chebhw.base.words import count
from chebhw.hdl.architectures.architecture import Architecture, chain_refusal
from chebhw.hdl.chain import build_chain, term
from chebhw.hdl.circuit import Circuit, Number, Valid
from chebhw.hdl.ports import Ports, Sums, sample, take_every_clock
from chebhw.hdl.shift_add import build_graph
from chebhw.plan.core import CoreSpec, sum_range
from chebhw.plan.multiplierless import Factor, plan_multiplierless

_NOTE = (
    "it filters with differences of the taps and integrates the result, which is exact; but as in a CIC filter, "
    "a bit that is upset stays wrong until the next reset. --feed-forward builds a larger core without integrators"
)


def _build(c: Circuit, spec: CoreSpec, ports: Ports) -> Sums:
    options = spec.options
    plan = plan_multiplierless(spec.taps, options)
    valid, x = take_every_clock(c, ports.input), sample(ports.input.data, 0)
    multiples = build_graph(c, plan.graph, x.value)
    blocks = [f"{count(len(multiples), 'product')} by shifts and adds"]
    terms = {k: term(tap, multiples[odd_part(tap)], x) for k, tap in enumerate(plan.filters[-1]) if tap}
    total = build_chain(c, terms, valid, 1 + len(plan.graph.stages), options.channels)
    blocks.append(f"chain of {count(max(terms) + 1, 'partial sum')}")
    c.section("Integrators")
    for factor, taps in reversed(list(zip(plan.factors, plan.filters, strict=False))):
        total = _undo(c, factor, total, sum_range(taps, options.input_bits), valid, options.channels)
    blocks += [count(len(plan.factors), "integrator")] * bool(plan.factors)
    return Sums(total, valid, tuple(blocks), inner_taps=plan.filters[1:], note=_NOTE * bool(plan.factors))


def _undo(c: Circuit, factor: Factor, number: Number, span: tuple[int, int], valid: Valid, channels: int) -> Number:
    """Divide by `factor`. The result is a FIR's output again, with the range `span`."""
    line = c.line(f"integral_at_{number.stage + 1}", signed(signed_bits(*span)), factor.lag * channels)
    c.shift_in(
        line, number.value - line[-1] if factor.sign > 0 else number.value + line[-1], valid.leaves(number.stage)
    )
    c.adders += 1
    return Number(line[0], *span, number.stage + 1)


def _refusal(spec: CoreSpec) -> str | None:
    if spec.options.reloadable:
        return (
            "--architecture multiplierless wires the taps' values into its adders, so it cannot be --reloadable; "
            "use --architecture direct or serial"
        )
    return chain_refusal("multiplierless", spec)


MULTIPLIERLESS = Architecture("multiplierless", _build, _refusal)
