"""From a file to lines of text: size limits, encodings, line ends, and files that are not text."""

import codecs
import re
import unicodedata
from os import PathLike, fstat
from pathlib import Path
from typing import IO, Any, NamedTuple

from fsip.core.errors import InputError

MOST_BYTES = 500_000_000
MOST_LINES = 12_000_000
LONGEST_LINE = 1_000_000
ZIP_MARK = b"PK\x03\x04"
FALLBACK_CODE_PAGE = "Windows-1252"

Readable = str | PathLike[str] | IO[Any]

_SAMPLE = 8192
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    ZIP_MARK: "a zip archive or a workbook",
    b"\x1f\x8b": "a gzip archive (unpack it first)",
    b"\xd0\xcf\x11\xe0": "an old-style or password-protected Office file (save it as xlsx or CSV)",
    b"\x55\x3a\x01\x00": "a SEG-2 shot record (pick it with `fsip.autopick`)",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a PNG image",
    b"{\\rtf": "rich text (save it as plain text)",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FULL_WIDTH = "[\uff01-\uff5e\u3000]+"
# What word processors put for a minus sign and a blank. One character for one, so that columns stay in place.
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\u2010": "-", "\u2011": "-"} | dict.fromkeys(
    "\xa0\u2007\u2009\u202f", " "
)


class Decoded(NamedTuple):
    text: str  # every line ends in \n
    encoding: str


def read_text(path: str | PathLike[str]) -> str:
    """A text file in any common encoding, with \\n for its line ends."""
    return decode(read_bytes(path), str(path)).text


def name_of(file: Readable) -> str:
    """For messages. An open file need not have one."""
    name = file if isinstance(file, str | PathLike) else getattr(file, "name", "")
    return str(name) if isinstance(name, str | PathLike) else ""


def _read_open(file: IO[Any]) -> bytes:
    if not hasattr(file, "read"):
        raise InputError(f"found {type(file).__name__}, expected a file's name or an open file")
    try:
        content = file.read(MOST_BYTES + 1)
    except UnicodeError:
        raise InputError("cannot be decoded as it was opened; open it with 'rb'", name_of(file)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {error}", name_of(file)) from None
    if len(content) > MOST_BYTES:
        raise InputError(f"found more than {MOST_BYTES:,} bytes, expected at most that many", name_of(file))
    return content.encode(errors="replace") if isinstance(content, str) else bytes(content)


def read_bytes(path: Readable) -> bytes:
    if not isinstance(path, str | PathLike):
        return _read_open(path)
    try:
        with Path(path).open("rb") as file:
            size = fstat(file.fileno()).st_size
            data = b"" if size > MOST_BYTES else file.read(size + 1)
            if len(data) > size:  # a pipe or a device states no size
                data += file.read(MOST_BYTES)
    except OSError as error:
        reason = "it is a folder; name the file in it" if isinstance(error, IsADirectoryError) else error.strerror
        raise InputError(f"cannot be read: {reason}", str(path)) from None
    except ValueError:
        raise InputError(f"found {str(path)!r}, expected a file name") from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(f"found {max(size, len(data)):,} bytes, expected at most {MOST_BYTES:,}", str(path))
    return data


def decode(data: bytes, source: str) -> Decoded:
    for mark, what in _NOT_TEXT.items():
        if data.startswith(mark):
            raise InputError(f"found {what}, expected text", source)
    encoding = _encoding_of(data)
    # DOS ends a file with Ctrl-Z, and a tape pads its last block with zeros.
    text = data.decode(encoding, errors="replace").rstrip("\x00\x1a")
    if _CONTROL.search(text[:_SAMPLE]) or "\x00" in text:
        raise InputError("found binary data, expected text", source)
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        text = text.replace(line_end, "\n")
    text = text.replace("\ufeff", "").replace("\f", "")  # files joined end to end keep their marks
    if "```" in text:  # copied from a web page or a chat
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if not text or text.isspace():
        raise InputError("the file is empty", source)
    return Decoded(text, encoding)


def split_lines(text: str, source: str) -> list[str]:
    if (count := text.count("\n")) > MOST_LINES:
        raise InputError(f"found {count:,} lines, expected at most {MOST_LINES:,}", source)
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
        text = re.sub(_FULL_WIDTH, lambda match: unicodedata.normalize("NFKC", match[0]), text)
    lines = text.removesuffix("\n").split("\n")
    longest = max(lines, key=len)
    if len(longest) > LONGEST_LINE:
        message = f"found a line of {len(longest):,} characters, expected at most {LONGEST_LINE:,}"
        raise InputError(message, source, lines.index(longest) + 1)
    return lines


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE].rstrip(b"\x00") + b"\x00" * 3
    # Digits and punctuation leave zeros in fixed places of the wide encodings.
    zeros = tuple(sample[place::4].count(0) > 0.2 * len(sample) for place in range(4))
    wide = {(0, 1, 1, 1): "utf-32-le", (1, 1, 1, 0): "utf-32-be", (0, 1, 0, 1): "utf-16-le", (1, 0, 1, 0): "utf-16-be"}
    if len(sample) > 16 and zeros in wide:
        return wide[zeros]
    if _count(sample, "0123456789 ".encode("cp037")) > max(len(sample) / 3, _count(sample, b"0123456789")):
        return "cp037"  # EBCDIC
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return FALLBACK_CODE_PAGE
    return "utf-8"


def _count(sample: bytes, wanted: bytes) -> int:
    return len(sample) - len(sample.translate(None, wanted))
