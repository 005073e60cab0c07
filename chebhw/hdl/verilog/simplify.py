"""Prepares a parsed module for people and linters: our names back, exact widths, nothing dead."""

from collections.abc import Callable, Collection, Iterator

from chebhw.hdl.verilog.parse import Access, Bit, Bits, Netlist, Operation

# The low bits of these results depend only on the low bits of the operands.
_BITWISE = {"=", "+", "-", "~", "&", "|", "^"}


def is_temporary(name: str) -> bool:
    """Whether Amaranth, not we, named this signal."""
    return name.startswith("$")


def simplify(net: Netlist, ours: Collection[str]) -> list[str]:
    """Rewrite `net` in place. Returns its live signals and memories, each temporary after its first user."""
    _restore_names(net, ours)
    live = _live(net)
    needed: dict[str, int] = {}
    temporaries = sorted(filter(is_temporary, live), key=lambda name: -int(name[1:]))
    for name in [name for name in live if not is_temporary(name)] + temporaries:
        if is_temporary(name):
            net.declared[name].width = needed.get(name, 1)
        if name in net.wires:
            _fit(net.wires[name], net.declared[name].width)
        for operand in operands(net, name):
            for source, index in operand:
                needed[source] = max(needed.get(source, 0), index + 1)
    return _live(net)


def operands(net: Netlist, name: str) -> Iterator[Bits]:
    """Everything that the signal or memory `name` is made from."""
    if name in net.wires:
        yield from net.wires[name].operands
    for load in net.registers.get(name, ()):
        yield from load
    if port := net.reads.get(name) or net.writes.get(name):
        yield from (port.enable, port.address, port.data)


def _restore_names(net: Netlist, ours: Collection[str]) -> None:
    """Where a signal of ours is the low end of a port, or of something that a tool named, use our name."""
    renamed: dict[Bit, Bit] = {}
    adopted = set()
    for name in [name for name in ours if name in net.wires and net.wires[name].operator == "="]:
        [bits] = net.wires[name].operands
        source = bits[0][0]
        if not source or source in ours or bits[0] in renamed or bits != net.whole(source)[: len(bits)]:
            continue
        driver = next((table for table in (net.reads, net.registers) if source in table), None)
        if driver is not None and bits == net.whole(source):
            del net.wires[name]
            driver[name] = driver.pop(source)  # type: ignore[assignment]
            net.declared[name].initial = net.declared[source].initial
            net.wires[source] = Operation("=", [net.whole(name)])
        elif is_temporary(source):
            adopted.add(name)
        else:
            continue
        renamed.update(zip(bits, net.whole(name), strict=True))
    _substitute(net, lambda bits: tuple(renamed.get(bit, bit) for bit in bits), adopted)


def _substitute(net: Netlist, change: Callable[[Bits], Bits], spared: Collection[str]) -> None:
    for name, operation in net.wires.items():
        if name not in spared:
            operation.operands = [change(operand) for operand in operation.operands]
    for name, loads in net.registers.items():
        net.registers[name] = [(change(condition), change(value)) for condition, value in loads]
    for ports in (net.reads, net.writes):
        for name, port in ports.items():
            ports[name] = Access(port.memory, change(port.enable), change(port.address), change(port.data))


def _live(net: Netlist) -> list[str]:
    found = {name: None for name, declared in net.declared.items() if declared.direction}
    stack = list(found)
    while stack:
        name = stack.pop()
        sources = {source: None for operand in operands(net, name) for source, _ in operand if source}
        if name in net.reads:
            sources[net.reads[name].memory] = None
        stack += [source for source in sources if source not in found]
        found |= sources
    return list(found)


def _fit(operation: Operation, width: int) -> None:
    """Bring the operands to the width that Verilog would give them, so that no linter has to guess."""

    def resized(bits: Bits, size: int) -> Bits:
        return (*bits, *[bits[-1] if operation.signed else ("", 0)] * (size - len(bits)))[:size]

    given = operation.operands
    if operation.operator == "?":
        operation.operands = [given[0], *(resized(bits, width) for bits in given[1:])]
    elif operation.operator in ("==", "!="):
        operation.operands = [resized(bits, max(map(len, given))) for bits in given]
    elif operation.operator == "*":
        operation.operands = [bits[:width] for bits in given]
    elif operation.operator in _BITWISE and not (len(given) == 1 and operation.operator in "&|"):
        operation.operands = [resized(bits, width) for bits in given]
