"""Strict JSON, in and out: null stands for NaN."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from fsip.core.errors import InputError
from fsip.formats.text.decoding import read_text

VERSION = 2  # the latest, of the model file and the result file
DEEPEST = 50  # fsip's own files nest six deep


def read_json(path: str | PathLike[str], expected: str) -> dict[str, Any]:
    """The object that the file holds. `expected` names it, for messages."""
    text = read_text(path)
    too_deep = InputError(f"found JSON nested too deeply, expected at most {DEEPEST} levels in {expected}", str(path))
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        line = text.split("\n")[error.lineno - 1]
        message = f"not valid JSON ({_cause(error)}); expected {expected}"
        raise InputError(message, str(path), error.lineno, (error.colno, error.colno), line) from None
    except InputError as error:
        raise error.within(str(path)) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"found a number too long, expected {expected}", str(path)) from None
    if _is_too_deep(document):
        raise too_deep
    if not isinstance(document, dict):
        raise InputError(f"found {shown(document)}, expected {expected}", str(path))
    return document


def check_version(document: Mapping[str, Any]) -> None:
    """Refuse a file from a later release, whose keys may have other meanings."""
    version = document.get("version", VERSION)
    if not is_json_number(version) or not version >= 1:
        raise InputError(f'"version": found {shown(version)}, expected 1 to {VERSION}')
    if version > VERSION:
        raise InputError(
            f"found version {shown(version)} of the format, expected at most {VERSION}; upgrade fsip to read it"
        )


def is_json_number(value: Any) -> bool:
    """numpy would take true for 1 and "1.500" for 1.5, so types are checked before it sees them."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def shown(value: Any) -> str:
    """A value as a message shows it: in JSON's own spelling, and short."""
    text = ""
    for piece in json.JSONEncoder().iterencode(value):
        if len(text := text + piece) > 40:
            return text[:37] + "..."
    return text


def to_json(document: Mapping[str, Any]) -> str:
    """One line for each key, and for each row or member under it, so that two files can be diffed."""
    members = [f" {json.dumps(key)}: {_spread_over_lines(plain(value))}" for key, value in document.items()]
    return "{\n" + ",\n".join(members) + "\n}\n"


def plain(value: Any) -> Any:
    """`value` in Python's own types, with None for what is not finite."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
        return plain(value.tolist()) if value.dtype == object else value.tolist()
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, PlainRows):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    return value


class PlainRows(list[dict[str, Any]]):
    """Columns turned into one object a row. They are plain already, which spares a second pass."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        cells = [plain(column) for column in columns.values()]
        super().__init__(dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True))


def _is_too_deep(document: Any) -> bool:
    level = [document]
    for _ in range(DEEPEST + 1):
        if not (level := [each for each in level if type(each) in (list, dict)]):
            return False
        level = [member for each in level for member in (each.values() if type(each) is dict else each)]
    return True


def _spread_over_lines(value: Any) -> str:
    encode = json.JSONEncoder(allow_nan=False).encode
    if value and isinstance(value, list):
        return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
    if value and isinstance(value, dict):
        return "{\n  " + ",\n  ".join(f"{encode(key)}: {encode(member)}" for key, member in value.items()) + "\n }"
    return encode(value)


def _cause(error: json.JSONDecodeError) -> str:
    """The slips of one who types JSON by hand, by name."""
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not after.strip():
        return "it ends early"
    if after.startswith(("#", "//", "/*")):
        return "it allows no comments"
    if after.startswith(("'", "\u2018", "\u201c", "\u201e")):
        return 'it needs straight double quotes, as in "top"'
    if before.endswith(",") and after.startswith(("]", "}")):
        return "it allows no comma before a closing bracket"
    return error.msg.lower().removesuffix(" at")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        ((repeated, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"found the key {shown(repeated)} twice in one object, expected it once")
    return members
