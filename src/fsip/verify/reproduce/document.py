"""The reproductions as headings, paragraphs and tables, whatever they are then written in."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.verify.reproduce import Reproduction
from fsip.verify.reproduce.claims import MEANINGS, Claim, ClaimOutcome
from fsip.verify.reproduce.study import ReportTable

TITLE = "Published results beside ours"
_PREFACE = (
    "The copies of the papers that we had keep their text and tables, but no figures, printouts or plates. So little "
    "can be reproduced number for number, and each row says how much it shows. Our values are computed on every run. "
    'Where a row has several, a verdict of agreement needs all of them to agree; "(9 of 12)" counts those that do.'
)
_MOST_LISTED = 3
VERDICT = "Verdict"


class ReportHeading(NamedTuple):
    text: str


class ReportNotes(NamedTuple):
    texts: Sequence[str]


Block = ReportHeading | ReportNotes | ReportTable | str


def opening() -> Iterator[Block]:
    yield ReportHeading("How to read the tables")
    yield _PREFACE
    yield ReportTable("", [VERDICT, "Meaning"], list(MEANINGS.items()))


def chapter(reproduction: Reproduction) -> Iterator[Block]:
    paper = reproduction.study.paper
    yield ReportHeading(paper.name)
    yield paper.citation
    yield paper.introduction
    yield from _claims("The paper's claims", "Published", reproduction.claims, 1)
    if reproduction.ours:
        yield from _claims(
            "Checks of our own, not the paper's", "Expected", reproduction.ours, len(reproduction.claims) + 1
        )
    yield from reproduction.tables
    if paper.remarks:
        yield "Also worth knowing:"
        yield ReportNotes(paper.remarks)


def summary(reproductions: Sequence[Reproduction]) -> Iterator[Block]:
    yield ReportHeading("Summary")
    counts = [(each.study.paper.name, Counter(outcome.verdict for outcome in each.claims)) for each in reproductions]
    rows = [[name, *(str(count[verdict]) for verdict in MEANINGS)] for name, count in counts]
    yield ReportTable("The papers' claims by verdict; our own checks are not counted", ["Paper", *MEANINGS], rows)
    changes = list(changes_of(reproductions))
    yield "These verdicts are no longer the recorded ones:" if changes else "Every verdict is the recorded one."
    if changes:
        yield ReportNotes(changes)


def changes_of(reproductions: Sequence[Reproduction]) -> Iterator[str]:
    for reproduction in reproductions:
        for outcome in reproduction.changed:
            yield (
                f"{reproduction.study.paper.name}, {outcome.claim.where}: {outcome.claim.claim}: recorded as "
                f"{_recorded(outcome)}, now {outcome.verdict} (ours: {_ours(outcome)})"
            )


def as_json(reproductions: Sequence[Reproduction]) -> dict[str, Any]:
    papers = {
        each.key: {
            "citation": each.study.paper.citation,
            "claims": [_row_as_json(outcome) for outcome in each.claims],
            "our_checks": [_row_as_json(outcome) for outcome in each.ours],
            "tables": [_table_as_json(table) for table in each.tables],
        }
        for each in reproductions
    }
    as_recorded = not any(each.changed for each in reproductions)
    return {"format": "fsip-reproduction", "version": 1, "as_recorded": as_recorded, "papers": papers}


def _table_as_json(table: ReportTable) -> dict[str, Any]:
    return {"title": table.title, "header": table.one_line_header, "rows": table.rows}


def _row_as_json(outcome: ClaimOutcome) -> dict[str, Any]:
    keys = ("claim", "where", "published", "unit", "tolerance", "within", "recorded", "differs_by", "note")
    found = {
        "ours": outcome.values,
        "refined": outcome.refined,
        "trials": outcome.trials or None,
        "verdict": outcome.verdict,
        "failure": outcome.failure or None,
    }
    return {key: getattr(outcome.claim, key) for key in keys} | found


def _claims(title: str, source: str, outcomes: Sequence[ClaimOutcome], first: int) -> Iterator[Block]:
    rows = [
        [
            str(number),
            each.claim.claim,
            each.claim.where,
            _published(each.claim),
            _ours(each) + _beside(each),
            _tolerance(each.claim),
            _verdict(each),
        ]
        for number, each in enumerate(outcomes, start=first)
    ]
    yield ReportTable(title, ["Row", "Claim", "Where", source, "Ours", "Tolerance", VERDICT], rows)
    notes = {number: f"{each.claim.note} {_exceptions(each)}".strip() for number, each in enumerate(outcomes, first)}
    yield ReportNotes([f"Row {number}. {note}" for number, note in notes.items() if note])


def _exceptions(outcome: ClaimOutcome) -> str:
    """Where a finding holds in some trials only, the fewer of those that hold and those that fail."""
    if not outcome.trials:
        return ""
    holding, failing = outcome.trials_that(agree=True), outcome.trials_that(agree=False)
    if not (holding and failing):
        return ""
    return (
        f"It fails for: {'; '.join(failing)}."
        if len(failing) <= len(holding)
        else f"It holds for: {'; '.join(holding)}."
    )


def _verdict(outcome: ClaimOutcome) -> str:
    return outcome.verdict if outcome.as_recorded else f"{outcome.verdict}; CHANGED, recorded as {_recorded(outcome)}"


def _recorded(outcome: ClaimOutcome) -> str:
    claim = outcome.claim
    return (
        claim.recorded
        if claim.differs_by is None
        else f"{claim.recorded} by {_with_unit(f'{claim.differs_by:g}', claim)}"
    )


def _published(claim: Claim) -> str:
    if claim.published is None:
        return _range(claim, *claim.within or (None, None))
    if isinstance(claim.published, str):
        return claim.published
    values = np.ravel(claim.published)
    if len(values) > _MOST_LISTED:
        return _with_unit(f"{len(values)} values, {values.min():,g} to {values.max():,g}", claim)
    return _with_unit(", ".join(f"{value:,}" for value in values.tolist()), claim)


def _ours(outcome: ClaimOutcome) -> str:
    claim, values = outcome.claim, outcome.values
    if outcome.failure or not claim.measure:
        return outcome.failure and f"none: {outcome.failure}"
    agreeing = f" ({claim.agrees(values).sum()} of {len(values)})"
    if values.dtype.kind == "U":
        return " or ".join(dict.fromkeys(values.tolist())) + agreeing
    if np.shape(claim.published) != values.shape:
        return _span(values, claim) + agreeing * (len(values) > 1)
    if len(values) <= _MOST_LISTED:
        return _with_unit(", ".join(_number(value, claim) for value in values), claim)
    return _with_unit(f"off by at most {_number(outcome.gap, claim)}", claim) + agreeing


def _beside(outcome: ClaimOutcome) -> str:
    return "" if outcome.refined is None else f"; refined: {_span(outcome.refined, outcome.claim)}"


def _span(values: Floats, claim: Claim) -> str:
    ends = dict.fromkeys(_number(value, claim) for value in (values.min(), values.max()))
    return _with_unit(" to ".join(ends), claim)


def _tolerance(claim: Claim) -> str:
    if not claim.measure:
        return ""
    if claim.within is None:
        return _with_unit(f"{claim.tolerance:g}", claim) if claim.tolerance else "exact"
    return "within that" if claim.published is None else _range(claim, *claim.within)


def _range(claim: Claim, low: float | None, high: float | None) -> str:
    return _with_unit(
        f"at most {high}" if low is None else f"at least {low}" if high is None else f"{low} to {high}", claim
    )


def _number(value: float, claim: Claim) -> str:
    return f"{round(float(value), claim.decimals) + 0.0:,.{claim.decimals}f}"  # adding 0 turns -0.0 into 0.0


def _with_unit(text: str, claim: Claim) -> str:
    return f"{text} {claim.unit}".rstrip()
