"""Jobs side by side. They gain from it while they are in Fortran, which releases the GIL."""

import threading
from collections.abc import Callable, Sequence
from typing import Any


def in_threads(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """Run the first job here and the rest beside it. No pool outlives the call, so forking stays safe."""
    outcomes: list[Any] = [None] * len(jobs)

    def run(index: int) -> None:
        try:
            outcomes[index] = jobs[index]()
        except Exception as error:
            outcomes[index] = error

    threads = [threading.Thread(target=run, args=(index,)) for index in range(1, len(jobs))]
    for thread in threads:
        thread.start()
    run(0)
    for thread in threads:
        thread.join()
    for outcome in outcomes:
        if isinstance(outcome, Exception):
            raise outcome
    return outcomes
