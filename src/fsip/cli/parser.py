"""An argument parser whose errors are one line, and the kinds of value that commands share."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any, NoReturn

from fsip.core.errors import InputError


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options)
        # argparse takes "-10,250" for a flag, but shots before the first geophone are everyday input.
        self._negative_number_matcher = re.compile(r"^-(\.?\d|,)")  # and "-,x", which skips a column

    def takes(self, flag: str) -> bool:
        return flag in self._option_string_actions

    def was_given(self, flag: str, args: argparse.Namespace) -> bool:
        action = self._option_string_actions.get(flag)
        return action is not None and getattr(args, action.dest, action.default) != action.default

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def also_spelled(parser: argparse.ArgumentParser, flag: str, former: str) -> None:
    """Keep a flag's former spelling working, unseen in the help."""
    parser._option_string_actions[former] = parser._option_string_actions[flag]


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) <= 1e12:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a number")
    return value


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a number above 0")
    return value


def not_negative(text: str) -> float:
    if (value := number(text)) < 0:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected 0 or more")
    return value


def whole(lowest: int, highest: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not re.fullmatch(r"[+-]?[0-9]{1,18}", text) or not lowest <= int(text) <= highest:
            raise argparse.ArgumentTypeError(f"found {text!r}, expected a whole number from {lowest} to {highest}")
        return int(text)

    return convert


def numbers(form: str) -> Callable[[str], tuple[float, ...]]:
    """Numbers between commas, as many as `form` (such as "XA,XB") names."""

    def convert(text: str) -> tuple[float, ...]:
        parts = text.split(",")
        if len(parts) != len(form.split(",")):
            raise argparse.ArgumentTypeError(f"found {text!r}, expected {form}")
        return tuple(map(number, parts))

    return convert


def positions(text: str) -> list[float]:
    """Between commas, each a position or a range FIRST:LAST:STEP."""
    import numpy as np  # not before main() has set its threads

    from fsip.core.survey import MOST_PICKS

    found: list[float] = []
    for part in text.split(","):
        values = list(map(number, part.split(":")))
        if len(values) == 1:
            values += [values[0], 1.0]
        if len(values) != 3 or values[2] <= 0 or not 0 <= (values[1] - values[0]) / values[2] < MOST_PICKS - len(found):
            expected = f"a position, or FIRST:LAST:STEP going up in fewer than {MOST_PICKS:,} steps"
            raise argparse.ArgumentTypeError(f"found {part!r}, expected {expected}")
        first, last, step = values
        found += np.round(first + step * np.arange(int((last - first) / step + 1e-9) + 1), 9).tolist()
    return found
