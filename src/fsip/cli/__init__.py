"""The command line. Each command is a module here with `add_arguments(parser)` and `run(args)`."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from fsip.cli.parser import Parser
from fsip.errors import InputError

COMMANDS = {
    "picks": "check, plot and convert picks",
    "fit": "the layered model whose first arrivals fit the picks best, with error bars",
    "crp": "Bower's Continuous Refraction Profiling",
    "hagiwara": "Hagiwara's (plus-minus) method, and the generalized reciprocal method",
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
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()  # either may be closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a title must not fail on a terminal that lacks its letters
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except InputError as error:
        print(f"fsip: {error}", file=sys.stderr)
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


def _dispatch(words: list[str]) -> int:
    if words[:1] == ["--version"]:
        from importlib.metadata import version

        print(f"fsip {version('fsip')}")
        return 0
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        command = import_module(f"fsip.cli.{name}")
        parser = Parser(prog=f"fsip {name}", description=command.__doc__)
    else:
        _refuse_mistyped_command(words)
        command = import_module("fsip.cli.interpret")
        others = "".join(f"\n  fsip {name:<10} {job}" for name, job in COMMANDS.items())
        parser = Parser(prog="fsip", description=command.__doc__, epilog=f"other commands, each with --help:{others}")
        words = words or ["--help"]
    command.add_arguments(parser)
    return command.run(parser.parse_intermixed_args(words))


def _refuse_mistyped_command(words: list[str]) -> None:
    if words and words[0].isalpha() and not os.path.lexists(words[0]):
        raise InputError(f"found {words[0]!r}, expected a file or one of the commands {', '.join(COMMANDS)}")
