"""The command line. Each command is a module here with `add_arguments(parser)` and `run(args)`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import fsip
from fsip.cli.parser import Parser
from fsip.core.errors import InputError
from fsip.core.flags import flag_for

COMMANDS = {
    "autopick": "pick first breaks on shot records, and correct them",
    "picks": "check, plot and convert picks",
    "fsip1": "FSIP1: delay times and ray tracing, from a card deck or picks",
    "fit": "the layered model that fits the picks best, with error bars",
    "crp": "Bower's Continuous Refraction Profiling",
    "hagiwara": "Hagiwara's (plus-minus) method, and the GRM",
    "dip": "a plane dipping refractor, with the working shown",
    "forward": "exact first arrivals through a model",
    "rays": "Kunar's reflection, refraction and head-wave ray diagrams",
    "reproduce": "the papers' results beside ours",
    "compare": "where two results first differ",
}
BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if "numpy" not in sys.modules:
        # Our matrices are small, and OpenBLAS's idle threads would spin on the cores that trace the rays.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()  # either may be closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a title must not fail on a terminal that lacks its letters
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except InputError as error:
        print(f"fsip: {error.with_flags()}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("fsip: the problem is too large for this machine's memory; split the line", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has left; Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    return status


def _dispatch(typed: list[str]) -> int:
    words = list(typed)
    if words[:1] == ["--version"]:
        print(f"fsip {fsip.__version__}")
        return 0
    if words[:1] == ["help"] and not os.path.lexists("help"):
        words = [*words[1:2], "--help"]
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        command = import_module(f"fsip.cli.{name}")
        parser = Parser(prog=f"fsip {name}", description=command.__doc__)
    else:
        _refuse_mistyped_command(words)
        command = import_module("fsip.cli.fsip1")
        parser = Parser(prog="fsip", usage="fsip COMMAND FILE [flags]", description=_overview())
        words = words or ["--help"]
    command.add_arguments(parser)
    args, unknown = parser.parse_known_intermixed_args(words)
    if unknown:
        parser.error(_complaint(unknown[0]))
    for name in getattr(args, "files", ()):
        if name in COMMANDS and not os.path.lexists(name):
            raise InputError(f"found {name!r} among the files, expected the command first: fsip {name} FILE")
    args.command_line = ["fsip", *typed]
    try:
        return command.run(args)
    except InputError as error:
        raise _blaming_flag(error, parser, args) from None


def _overview() -> str:
    commands = "".join(f"  fsip {name:<10} {job}\n" for name, job in (COMMANDS | {"--version": "the version"}).items())
    return f"commands, each with --help:\n{commands}\nfsip FILE is short for fsip fsip1 FILE, which takes these."


def _blaming_flag(error: InputError, parser: Parser, args: argparse.Namespace) -> InputError:
    """A message that opens with an argument's name, as in "grazing: found 95", is about its flag, if that was given."""
    name, colon, rest = error.message.partition(":")
    if error.line or not colon or not parser.was_given(flag_for(name), args):
        return error
    return InputError(f"{flag_for(name)}:{rest}", error.source)


def _complaint(word: str) -> str:
    """About a word that the command does not take. A flag is most often another command's."""
    if not word.startswith("-"):
        return f"found {word!r}, expected no more files or values"
    flag, takers = word.partition("=")[0], []
    for name in COMMANDS:
        import_module(f"fsip.cli.{name}").add_arguments(parser := Parser())
        takers += [f"fsip {name}"] * parser.takes(flag)
    return f"found {flag}, which " + (f"goes only with {', '.join(takers)}" if takers else "is no flag of fsip")


def _refuse_mistyped_command(words: list[str]) -> None:
    if words and words[0].isalpha() and not os.path.lexists(words[0]):
        expected = f"a file to run FSIP1 on, or one of the commands {', '.join(COMMANDS)}"
        raise InputError(f"found {words[0]!r}, expected {expected}")
