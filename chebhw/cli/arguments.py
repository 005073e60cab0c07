"""From the words of a command line, and a configuration file, to the flags that were given."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from chebhw.base.errors import InputError
from chebhw.base.version import __version__
from chebhw.base.words import quoted, suggest
from chebhw.cli import flags, values
from chebhw.cli.commands import COMMANDS, Command
from chebhw.cli.config import read_config
from chebhw.cli.flags import Arguments, Flag

_EXAMPLES = """examples:
  chebhw generate --taps 31 --attenuation 60
  chebhw simulate rtl_out/fir
  chebhw synth rtl_out/fir --target ice40-hx8k

`chebhw COMMAND --help` lists a command's flags."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def flags_of(command: Command) -> dict[str, Flag]:
    """The command's flags by key."""
    return {flag.key: flag for group in (*command.groups, flags.COMMON) for flag in group.flags}


def _parser() -> _Parser:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    summary = "FIR filters for FPGAs: from a window or a specification to verified, vendor-neutral Verilog."
    parser = _Parser("chebhw", description=summary, epilog=_EXAMPLES, **style)
    parser.add_argument("--version", action="version", version=f"chebhw {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        examples = "".join(f"\n  chebhw {name} {example}" for example in command.examples)
        sub = commands.add_parser(
            name,
            help=command.summary,
            description=command.summary,
            usage=f"chebhw {name}{' DIR' * command.takes_folder} [flags]",
            epilog=f"examples:{examples}",
            argument_default=argparse.SUPPRESS,
            **style,
        )
        if command.takes_folder:
            sub.add_argument("folder", metavar="DIR", type=values.path, help="the folder that `generate` wrote")
        seen = set()
        for group in (*command.groups, flags.COMMON):
            section = sub.add_argument_group(group.title)
            for flag in group.flags:
                if flag not in seen:
                    seen.add(flag)
                    _add(section, flag)
    return parser


def _add(section: Any, flag: Flag) -> None:
    if flag.parse:
        optional = {"nargs": "?", "const": flag.bare} if flag.bare else {}
        action = "append" if flag.repeats else "store"
        section.add_argument(f"--{flag.name}", metavar=flag.metavar, help=flag.help, action=action, **optional)
        return
    on, off = (argparse.SUPPRESS, flag.help) if flag.on_by_default else (flag.help, argparse.SUPPRESS)
    section.add_argument(f"--{flag.name}", action="store_true", help=on)
    section.add_argument(f"--no-{flag.name}", dest=flag.key, action="store_false", help=off)


def parse_arguments(words: Sequence[str]) -> tuple[Command, Arguments]:
    """The command, and the values of the flags that were given."""
    namespace, unknown = _parser().parse_known_args(_bind_negatives(words))
    given = vars(namespace)
    command = COMMANDS[given.pop("command")]
    known = flags_of(command)
    if unknown:
        nearest = suggest(unknown[0].partition("=")[0], (f"--{flag.name}" for flag in known.values()))
        hint = f"; did you mean {nearest}?" if unknown[0].startswith("-") else "; each value follows its own flag"
        raise InputError(f"`chebhw {command.name}` does not take {quoted(unknown[0])}{hint}")
    arguments = {key: _value(known[key], text) if key in known else text for key, text in given.items()}
    if "config" not in arguments:
        return command, arguments
    return command, _from_config(command, arguments) | arguments


def _bind_negatives(words: Sequence[str]) -> list[str]:
    """Join `--attenuation -inf` into one word, so that the value is judged and not taken for a flag."""
    bound: list[str] = []
    for word in words:
        negative = word[:1] == "-" and (word[1:2].isdigit() or word[1:].lower().startswith((".", "inf", "nan")))
        if negative and bound and bound[-1].startswith("--") and "=" not in bound[-1]:
            bound[-1] += f"={word}"
        else:
            bound.append(word)
    return bound


def _value(flag: Flag, given: Any) -> Any:
    if flag.parse is None:
        return given
    try:
        return [flag.parse(text) for text in given] if flag.repeats else flag.parse(given)
    except ValueError as error:
        raise InputError(f"--{flag.name} takes {error}, not {quoted(str(given))}") from None


def _from_config(command: Command, overriding: Arguments) -> Arguments:
    """The file's flags that this command takes. Its paths are relative to the file."""
    file: Path = overriding["config"]
    everything = {key: flag for each in COMMANDS.values() for key, flag in flags_of(each).items() if key != "config"}
    displaced = {key for rivals in flags.RIVALS if overriding.keys() & rivals for key in rivals}
    displaced.update(flags.TAP_KEYS if "from" in overriding else ())
    known, arguments = flags_of(command), {}
    for key, text in read_config(file, everything, command.name, COMMANDS).items():
        if key in known and key not in displaced:
            try:
                value = _value(known[key], text)
            except InputError as error:
                raise InputError(f"{file}: {error}") from None
            if known[key].parse is values.path:
                value = [file.parent / each for each in value] if known[key].repeats else file.parent / value
            arguments[key] = value
    return arguments
