"""Writing outputs whole or not at all, and never over an input."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fsip.core.errors import InputError
from fsip.formats.records import holds_records

Pathish = str | os.PathLike[str]
FIGURE_ENDINGS = (".png", ".svg", ".pdf")
TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")


def ending_of(path: Pathish, expected: Sequence[str]) -> str:
    """The ending of an output's name, which decides its format."""
    if (ending := Path(path).suffix.lower()) not in expected:
        endings = " or ".join(filter(None, [", ".join(expected[:-1]), expected[-1]]))
        raise InputError(f"found the output {os.fspath(path)!r}, expected a name ending in {endings}")
    return ending


def check_targets(targets: Iterable[Pathish], inputs: Iterable[Pathish] = ()) -> None:
    """Refuse outputs that cannot be written, or would overwrite an input, a shot record or each other."""
    sources = {_identity(source) for source in inputs} - {None}
    seen = set()
    for target in targets:
        with _writing(target):
            if Path(target).is_dir() or os.fspath(target).endswith(("/", os.sep)):
                raise InputError(f"found the output {os.fspath(target)!r}, which is a folder; expected a file name")
            if _is_stream(target):
                continue
            path = _followed(target)
            if not path.parent.is_dir():
                folder = path.parent if Path(target).is_symlink() else Path(target).parent
                raise InputError(f"cannot be written: there is no folder {folder}", str(target))
            if _identity(path) in sources:
                raise InputError("is an input, and would be overwritten; expected another name", str(target))
            # Picks do not remember their records, and a deck ends in .dat too. A figure's bytes may pass for a header.
            if path.suffix.lower() not in FIGURE_ENDINGS and holds_records(path):
                raise InputError("holds shot records, which would be overwritten; expected another name", str(target))
            if path in seen:
                raise InputError("is named for two outputs; expected a name for each", str(target))
            seen.add(path)
            # A rename would get past a read-only file's protection.
            if not all(os.access(each, os.W_OK) for each in (path, path.parent) if each.exists()):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def save_all(contents: Mapping[Pathish, str | bytes], inputs: Iterable[Pathish] = ()) -> None:
    """Write every file beside its target, and rename them only once all are complete. Text is UTF-8."""
    check_targets(contents, inputs)
    drafts = {
        target: _followed(target).with_name(f".fsip-{os.urandom(6).hex()}.part")
        for target in contents
        if not _is_stream(target)
    }
    try:
        # Streams come last, as what has gone into one cannot be taken back.
        for target in sorted(contents, key=lambda target: target not in drafts):
            content = contents[target]
            with _writing(target), Path(drafts.get(target, target)).open("wb") as file:
                if target in drafts:
                    with suppress(OSError):  # a new file has no mode to keep, and some disks have no modes
                        drafts[target].chmod(stat.S_IMODE(Path(target).stat().st_mode))
                file.write(content.encode("utf-8", errors="replace") if isinstance(content, str) else content)
        for target, draft in drafts.items():
            with _writing(target):
                draft.replace(_followed(target))
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _writing(target: Pathish) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(target)) from None
    except ValueError:
        raise InputError(f"found the output {os.fspath(target)!r}, expected a file name") from None


def _followed(target: Pathish) -> Path:
    """The file that a link points to, which is the one to replace."""
    path = Path(os.path.realpath(target))
    if path.is_symlink():
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    return path


def _is_stream(target: Pathish) -> bool:
    """A pipe or a device, which is written to and never replaced."""
    return Path(target).exists() and not Path(target).is_file()


def _identity(path: Pathish) -> tuple[int, int] | None:
    """The same for all of a file's names and links."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
