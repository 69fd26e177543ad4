"""Writing outputs whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from fsip.errors import InputError

Pathish = str | os.PathLike[str]


def check_targets(targets: Iterable[Pathish], inputs: Iterable[Pathish] = ()) -> None:
    """Refuse outputs that cannot be written, or would overwrite an input or each other."""
    sources = [Path(source) for source in inputs]
    seen = set()
    for target in targets:
        path = Path(target)
        try:
            if path.is_dir():
                raise InputError("is a folder; expected a file name for the output", str(target))
            if not path.parent.is_dir():
                raise InputError(f"cannot be written: there is no folder {path.parent}", str(target))
            if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
                raise InputError("is an input, and would be overwritten; expected another name", str(target))
            if path.resolve() in seen:
                raise InputError("is named for two outputs; expected a name for each", str(target))
            seen.add(path.resolve())
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", str(target)) from None


def save_all(contents: Mapping[Pathish, str | bytes], inputs: Iterable[Pathish] = ()) -> None:
    """Write every file beside its target, and rename them only once all are complete. Text is UTF-8."""
    check_targets(contents, inputs)
    drafts: dict[Path, Path] = {}
    target: Pathish = ""
    try:
        for target, content in contents.items():
            data = content.encode("utf-8", errors="replace") if isinstance(content, str) else content
            if Path(target).exists() and not Path(target).is_file():
                Path(target).write_bytes(data)  # a pipe or a device must not be replaced
                continue
            path = Path(target).resolve()
            draft = path.with_name(f".fsip-{os.urandom(6).hex()}.part")
            drafts[draft] = path
            draft.write_bytes(data)
        for draft, target in drafts.items():
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(target)) from None
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
