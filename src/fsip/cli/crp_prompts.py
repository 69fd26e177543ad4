"""The questions of Bower's program, in his order, for `fsip crp --prompts`. They go to standard error."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import TypeVar

from fsip.cli.parser import number, positive, whole
from fsip.core.errors import InputError
from fsip.formats.picks.unit15 import RollAlong, render_times
from fsip.formats.whole_files import check_targets, save_all
from fsip.methods.crp.window import WIDEST, Window, as_window

_Answer = TypeVar("_Answer")
_LONGEST_ANSWER = 1000


class Interview:
    def __init__(self) -> None:
        self._line = 0

    def layout(self, first_station: float) -> RollAlong:
        return RollAlong(
            self._ask("Number of shotpoints on the line?", whole(1, WIDEST)),
            self._ask("Number of channels for each shotpoint?", whole(1, WIDEST)),
            self._ask("Geophone spacing?", positive),
            first_station,
        )

    def times(self, layout: RollAlong, path: str) -> None:
        """Unless the file is there, take the times and save them at once, so that no later slip loses them."""
        layout.count_times()
        if self._ask(f"Are the times in {path} already? (1 = yes, 0 = no)", whole(0, 1)):
            return
        if os.path.lexists(path):
            raise InputError("would be overwritten by the typed times; name a new FILE for them", path)
        check_targets([path])
        seconds = [
            self._ask(f"Shotpoint {shot}, arrival {arrival}, in seconds?", number)
            for shot in range(1, layout.shots + 1)
            for arrival in range(1, layout.channels + 2)
        ]
        save_all({path: render_times(seconds)})

    def window(self, interface: int, legacy: bool) -> Window:
        questions = (
            "station of the reverse shot, counted from the forward shot (DELSP)?",
            "station where the overlap begins (FOLAP)?",
            "number of stations of overlap (NOLAP)?",
        )
        answers = [self._ask(f"Interface {interface}: {question}", whole(1, WIDEST)) for question in questions]
        try:
            return as_window(answers, legacy)
        except InputError as error:
            self._refuse(error.with_flags().message)
            return self.window(interface, legacy)

    def _ask(self, question: str, convert: Callable[[str], _Answer]) -> _Answer:
        while True:
            print(question, file=sys.stderr, flush=True)
            answer = self._next_answer(question)
            try:
                return convert(answer)
            except argparse.ArgumentTypeError as error:
                self._refuse(f"{question} {error}")

    def _next_answer(self, question: str) -> str:
        """Blank lines are passed over and a remark may follow the number, as in Fortran's list-directed input."""
        try:
            while text := sys.stdin.readline(_LONGEST_ANSWER):
                self._line += 1
                if words := text.lstrip("\ufeff").split():
                    return words[0].removesuffix(",")
        except UnicodeDecodeError:
            raise InputError("found something other than text, expected an answer a line", "standard input") from None
        raise InputError(f"the answers end before this question: {question}", "standard input")

    def _refuse(self, message: str) -> None:
        """Someone at a terminal may try again; in a script, every later answer would be out of step."""
        if not sys.stdin.isatty():
            raise InputError(message, "standard input", self._line)
        print(message, file=sys.stderr)
