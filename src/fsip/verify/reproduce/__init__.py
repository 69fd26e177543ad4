"""The papers' results beside ours. Published values are read from reference_outputs/; ours are computed here."""

from dataclasses import dataclass

from fsip.core.errors import InputError
from fsip.shipped import shipped_file
from fsip.verify.reproduce.bower import Bower
from fsip.verify.reproduce.claims import Outcome, read_paper
from fsip.verify.reproduce.kunar import Kunar
from fsip.verify.reproduce.okocha_ofomola import OkochaOfomola
from fsip.verify.reproduce.study import Study, Table
from fsip.verify.reproduce.syed_hirasawa import SyedHirasawa
from fsip.verify.reproduce.thienprasert import Thienprasert

STUDIES: dict[str, type[Study]] = {
    "thienprasert": Thienprasert,
    "bower": Bower,
    "okocha-ofomola": OkochaOfomola,
    "syed-hirasawa": SyedHirasawa,
    "kunar": Kunar,
}


@dataclass(frozen=True)
class Reproduction:
    key: str
    study: Study
    claims: list[Outcome]
    ours: list[Outcome]
    tables: list[Table]

    @property
    def changed(self) -> list[Outcome]:
        return [outcome for outcome in (*self.claims, *self.ours) if not outcome.as_recorded]


def reproduce(key: str) -> Reproduction:
    """Run every claim of one of the papers in `STUDIES`."""
    paper = read_paper(shipped_file(key, "published.json"))
    study = STUDIES[key](paper)
    claims, ours = ([study.check(claim) for claim in group] for group in (paper.claims, paper.ours))
    try:
        tables = list(study.tables())
    except InputError as error:
        if not any(outcome.failure for outcome in (*claims, *ours)):
            raise
        tables = [Table("The tables of this study could not be made", ["Cause"], [[error.message]])]
    return Reproduction(key, study, claims, ours, tables)
