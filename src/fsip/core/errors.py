"""The one error that fsip raises for input it cannot use."""

from collections.abc import Sequence

from fsip.core.flags import with_flags

_WIDEST_ECHO = 132


class InputError(ValueError):
    """Bad input: what was found and what was expected, with the place where one is known.

    Parameters
    ----------
    message : str
        What was found, and what was expected.
    source : str, optional
        The file.
    line : int, optional
        The line in it, from 1.
    columns : tuple of int, optional
        The first and the last, from 1.
    text : str, optional
        The line itself, which is shown with those columns underlined.

    Examples
    --------
    >>> try:
    ...     fsip.Survey(0, [5, 10], shot_depth=-1)
    ... except fsip.InputError as error:
    ...     print(error)
    shot_depth of pick 1: found -1, expected 0 or more, measured down from the ground
    """

    def __init__(
        self,
        message: str,
        source: str = "",
        line: int = 0,
        columns: tuple[int, int] | None = None,
        text: str = "",
    ) -> None:
        super().__init__(message, source, line, columns, text)
        self.message = message
        self.source = source
        self.line = line
        self.columns = columns
        self.text = text

    def within(self, source: str) -> "InputError":
        """The same error, naming `source` unless it names a file already."""
        return InputError(self.message, self.source or source, self.line, self.columns, self.text)

    def with_flags(self) -> "InputError":
        """The same error as the command line says it, with flags in place of arguments."""
        return InputError(with_flags(self.message), self.source, self.line, self.columns, self.text)

    def __str__(self) -> str:
        place = [printable(self.source)] if self.source else []
        if self.line:
            place.append(f"line {self.line}")
        if self.columns:
            first, last = self.columns
            place.append(f"column {first}" if first == last else f"columns {first}-{last}")
        heading = f"{', '.join(place)}: {self.message}" if place else self.message
        return heading + self._echo()

    def _echo(self) -> str:
        if not self.text:
            return ""
        first, last = self.columns or (0, 0)
        start = max(0, last - _WIDEST_ECHO)
        shown = printable(self.text[start : start + _WIDEST_ECHO]).rstrip()
        if not self.columns:
            return f"\n    {shown}"
        indent = max(0, first - 1 - start)
        return f"\n    {shown}\n    {' ' * indent}{'^' * (last - start - indent)}"


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, which stays short however many there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    """1 pick; 2,500 picks."""
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def printable(text: str) -> str:
    """Users' text with control characters blanked, so that it cannot drive a terminal or break a line."""
    return "".join(character if character.isprintable() else " " for character in text)
