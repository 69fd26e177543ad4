"""Many lines at once: one process for each core, a set of outputs for each line, and a summary."""

import argparse
import os
import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fsip.cli import BAD_INPUT
from fsip.cli.inputs import input_paths
from fsip.cli.outputs import Answer, Contents, listing_of, output_paths, rendered, show
from fsip.cli.parser import also_spelled, whole
from fsip.cli.section_outputs import check_section_options, section_paths
from fsip.core.errors import InputError, printable
from fsip.formats.whole_files import FIGURE_ENDINGS, check_targets, save_all

InterpretFile = Callable[[str, argparse.Namespace], Answer]
_SUMMARY = "summary.csv"
_INDEX = "index.html"
_ALWAYS = {"listing": "listing.txt", "json": "result.json", "csv": "stations.csv", "plot": "png"}  # after LINE.
_HEADINGS = ("picks", "stations", "layers", "misfit, ms", "warnings")
_FILE_ENDINGS = (".json", ".csv", ".txt", ".dat", ".sgt", ".xlsx", *FIGURE_ENDINGS)
_MOST_JOBS = 61  # Windows allows no more


class _Line(NamedTuple):
    path: str
    name: str  # of its outputs


class _Outcome(NamedTuple):
    """A row of the summary."""

    file: str
    outputs: str = ""
    picks: int | None = None
    stations: int | None = None
    layers: int | None = None
    misfit_ms: float | None = None
    warnings: int | None = None
    error: str = ""


def add_batch_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "many lines", "With --out-dir, --section, --report and --export NAME save DIR/LINE.NAME for each line."
    )
    group.add_argument("--out-dir", metavar="DIR", help="save each line's listing, JSON, CSV and figure, and an index")
    group.add_argument("--jobs", metavar="N", type=whole(1, _MOST_JOBS), help="lines at a time (default: all cores)")
    also_spelled(parser, "--out-dir", "--out")


def run_batch(args: argparse.Namespace, interpret_file: InterpretFile) -> int:
    """Interpret every one of `args.files`, going on past those that fail. Without --out-dir, none is saved."""
    _check_flags(args)
    paths = list(dict.fromkeys(args.files))
    lines = [_Line(*pair) for pair in zip(paths, _output_names(paths), strict=True)]
    if args.out_dir is not None:
        _prepare_folder(args, lines)
    outcomes = {}
    for outcome in _outcomes(lines, args, interpret_file):
        outcomes[outcome.file] = outcome
        said = "failed" if outcome.error else "done"
        print(f"[{len(outcomes)}/{len(lines)}] {printable(outcome.file)}: {said}", file=sys.stderr, flush=True)
    rows = [outcomes[path] for path in paths]
    if args.out_dir is not None:
        from fsip.formats.results.result_table import columns_to_csv

        columns = dict(zip(_Outcome._fields, map(np.array, zip(*rows, strict=True)), strict=True))
        folder = Path(args.out_dir)
        save_all({folder / _SUMMARY: columns_to_csv(columns), folder / _INDEX: _index(rows, lines, args)})
    show(_summary(rows, args.out_dir) + "\n")
    return BAD_INPUT if any(row.error for row in rows) else 0


def _check_flags(args: argparse.Namespace) -> None:
    check_section_options(args)
    for flag, path in output_paths(args):
        if (flag, path) not in section_paths(args):
            expected = "--out-dir DIR alone, which saves it all"
            raise InputError(f"found {flag} with --out-dir or several files, expected {expected}")
        if args.out_dir is None:
            raise InputError(f"found {flag} with several files, expected --out-dir DIR too, to hold one for each line")
        if Path(path).name != path:
            raise InputError(
                f"found {flag} {path} with --out-dir, expected a name without a folder, to follow each line's"
            )


def _output_names(paths: Sequence[str]) -> list[str]:
    """Each file's stem, with its folder, its ending or a number added only where another file has the same."""
    files = [Path(path) for path in paths]
    names = [file.stem or "line" for file in files]
    fuller: tuple[Callable[[Path, str], str], ...] = (
        lambda file, name: f"{file.absolute().parent.name}-{name}",
        lambda file, name: f"{name}-{file.suffix[1:]}",
    )
    for extend in fuller:
        extended = [extend(file, name).strip("-.") or name for file, name in zip(files, names, strict=True)]
        # Some file systems do not tell upper case from lower.
        kinds = Counter(
            name for name, _ in {(a.casefold(), b.casefold()) for a, b in zip(names, extended, strict=True)}
        )
        names = [new if kinds[old.casefold()] > 1 else old for old, new in zip(names, extended, strict=True)]
    taken: set[str] = set()
    for at, name in enumerate(names):
        numbered = (name if number == 1 else f"{name}-{number}" for number in range(1, len(names) + 2))
        names[at] = next(each for each in numbered if each.casefold() not in taken)
        taken.add(names[at].casefold())
    return names


def _prepare_folder(args: argparse.Namespace, lines: Sequence[_Line]) -> None:
    folder = Path(args.out_dir)
    if folder.suffix.lower() in _FILE_ENDINGS and not os.path.lexists(folder):
        raise InputError(
            f"found --out-dir {args.out_dir}, expected a folder; --json, --csv and --plot save one file, and "
            "fsip picks FILE --out FILE2 converts picks"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder for the outputs: {error.strerror}", args.out_dir) from None
    targets = [
        str(folder / _SUMMARY),
        str(folder / _INDEX),
        *(path for line in lines for path in _files_of(line, args)),
    ]
    check_targets(targets, [path for line in lines for path in input_paths(line.path, args)])


def _outcomes(lines: Sequence[_Line], args: argparse.Namespace, interpret_file: InterpretFile) -> Iterator[_Outcome]:
    """As the lines finish. A worker that dies takes its pool down, so the lines left are then run one by one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    jobs = min(args.jobs or cores, len(lines), _MOST_JOBS)
    if jobs == 1:
        yield from (_run_line(line, args, interpret_file) for line in lines)
        return
    left = set(lines)
    for line, outcome in _in_pool(lines, jobs, args, interpret_file):
        left.remove(line)
        yield outcome
    for line in sorted(left):
        died = _Outcome(line.path, error="its process was ended, perhaps for lack of memory")
        yield dict(_in_pool([line], 1, args, interpret_file)).get(line, died)


def _in_pool(
    lines: Sequence[_Line], jobs: int, args: argparse.Namespace, interpret_file: InterpretFile
) -> Iterator[tuple[_Line, _Outcome]]:
    import multiprocessing
    import signal
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    # On Ctrl-C the workers finish their files, and only this process reports it.
    context, ignored = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(jobs, context, initializer=signal.signal, initargs=ignored)
    try:
        futures = {pool.submit(_run_line, line, args, interpret_file): line for line in lines}
        for future in as_completed(futures):
            if not isinstance(future.exception(), BrokenExecutor):
                yield futures[future], future.result()
    except BrokenExecutor:
        return
    finally:
        pool.shutdown(cancel_futures=True)


def _run_line(line: _Line, args: argparse.Namespace, interpret_file: InterpretFile) -> _Outcome:
    try:
        answer = interpret_file(line.path, args)
        if args.out_dir is not None:
            save_all(_outputs(args, line, answer))
    except InputError as error:
        source = "" if error.source == line.path else error.source
        return _Outcome(line.path, error=str(InputError(error.message, source, error.line, error.columns).with_flags()))
    except Exception as error:  # one line must not cost the others their results
        return _Outcome(line.path, error=f"unexpected {type(error).__name__}: {error}; run this file alone for more")
    result = answer.result
    stations, layers = result.stations.velocity.shape if result.stations else (None, None)
    picks = len(result.picks.x) if result.picks else None
    name = "" if args.out_dir is None else line.name
    return _Outcome(line.path, name, picks, stations, layers, result.rms_ms, len(result.warnings))


def _named_for(line: _Line, args: argparse.Namespace) -> argparse.Namespace:
    """The flags that would save this line's outputs if it ran alone."""

    def own(name: str | None) -> str | None:
        return name and str(Path(args.out_dir, f"{line.name}.{name}"))

    paths = {flag: own(name) for flag, name in (_ALWAYS | {"section": args.section, "report": args.report}).items()}
    more = {"export": [own(name) for name in args.export or ()], "title": args.title and f"{args.title}: {line.name}"}
    return argparse.Namespace(**vars(args) | paths | more)


def _files_of(line: _Line, args: argparse.Namespace) -> list[str]:
    own = _named_for(line, args)
    return [own.listing, *(path for _, path in output_paths(own))]


def _outputs(args: argparse.Namespace, line: _Line, answer: Answer) -> Contents:
    own = _named_for(line, args)
    return rendered(own, answer, input_paths(line.path, args)) | {own.listing: listing_of(args, answer.result)}


def _index(rows: Sequence[_Outcome], lines: Sequence[_Line], args: argparse.Namespace) -> str:
    from fsip.report.html.index import IndexRow, index_page

    entries = []
    for row, line in zip(rows, lines, strict=True):
        names = [] if row.error else [Path(path).name for path in _files_of(line, args)]
        links = {"figure" if name == f"{line.name}.png" else name.removeprefix(f"{line.name}."): name for name in names}
        entries.append(IndexRow(row.file, _figures(row), links, row.error))
    return index_page(_HEADINGS, entries, shlex.join(args.command_line))


def _figures(row: _Outcome) -> list[str]:
    from fsip.report.printer.pages import format_number

    counts = (format_number(count, 0) for count in (row.picks, row.stations, row.layers))
    return [*counts, format_number(row.misfit_ms, 2), format_number(row.warnings, 0)]


def _summary(rows: Sequence[_Outcome], folder: str | None) -> str:
    from tabulate import tabulate

    cells = [
        [
            printable(row.file),
            *_figures(row),
            "FAILED" if row.error else printable(f"{row.outputs}.*" if row.outputs else "done"),
        ]
        for row in rows
    ]
    headers = ("file", *_HEADINGS, "outcome")
    table = tabulate(cells, headers, disable_numparse=True, colalign=("left", *["right"] * 5, "left"))
    failures = [printable(f"{row.file}: {row.error}") for row in rows if row.error]
    saved = "--out-dir DIR saves their results" if folder is None else f"outputs are in {folder}"
    return "\n".join([table, "", *failures, f"{len(rows) - len(failures)} of {len(rows)} lines interpreted; {saved}"])
