"""The check of sense: whether a survey can be what it claims, and if not, the likely cause and the cure.

A misread file still gives a section, so every method passes its survey through here first. The thresholds are wide:
a false alarm on a real line is a fault too.
"""

import re
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from fsip.core.errors import InputError
from fsip.core.survey import Survey
from fsip.methods.picks.sense import positions, times

STEEPEST_DEGREES = 30.0  # for the methods that take distances as horizontal

_ABOUT_AN_ARGUMENT = re.compile(r"`?\w+`?: ")
_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def doubts(survey: Survey, steepest_degrees: float | None = STEEPEST_DEGREES) -> list[str]:
    """What looks wrong with a survey that a method can still run on."""
    found = [*positions.doubts(survey), *times.doubts(survey)]
    # A wrong elevation makes a steep slope too, and its own cause says more.
    if steepest_degrees is not None and not any("elevation" in doubt for doubt in found):
        found += positions.steep_ground(survey, steepest_degrees)
    return found


def sense_checked(
    *, steepest_degrees: float | None = STEEPEST_DEGREES, refuse: bool = True
) -> Callable[[Callable[_Arguments, _Answer]], Callable[_Arguments, _Answer]]:
    """Make a method check the survey among its arguments.

    The doubts join the survey's notes, and so the result's warnings, or else the method's refusal. What no method
    can interpret is refused, or without `refuse` is one more doubt.
    """

    def decorate(method: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
        @wraps(method)
        def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Answer:
            given = next((value for value in (*args, *kwargs.values()) if isinstance(value, Survey)), None)
            if given is None:
                return method(*args, **kwargs)
            fault = next(positions.faults(given), None)
            if fault and refuse:
                raise fault
            found = [fault.message] if fault else doubts(given, steepest_degrees)
            survey = given.replace(notes=tuple(dict.fromkeys([*given.notes, *found]))) if found else given
            try:
                return method(
                    *(survey if value is given else value for value in args),  # type: ignore[arg-type]
                    **{name: survey if value is given else value for name, value in kwargs.items()},  # type: ignore[arg-type]
                )
            except InputError as error:
                if not _ABOUT_AN_ARGUMENT.match(error.message):
                    _explain(error, found or [note for note in given.notes if "taken as" in note])
                raise

        return checked

    return decorate


def _explain(error: InputError, causes: list[str]) -> None:
    """In place, since the error may be of a method's own kind."""
    error.message += "".join(f"\n  note: {cause}" for cause in causes if cause not in error.message)
    error.args = (error.message, *error.args[1:])
