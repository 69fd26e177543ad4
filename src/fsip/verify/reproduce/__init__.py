"""The papers' results beside ours. Published values are read from reference_outputs/; ours are computed here."""

from collections import Counter
from dataclasses import dataclass

from fsip.core.errors import InputError
from fsip.shipped import shipped_file
from fsip.verify.reproduce.bower import Bower
from fsip.verify.reproduce.claims import MEANINGS, ClaimOutcome, read_paper
from fsip.verify.reproduce.kunar import Kunar
from fsip.verify.reproduce.okocha_ofomola import OkochaOfomola
from fsip.verify.reproduce.study import ReportTable, Study
from fsip.verify.reproduce.syed_hirasawa import SyedHirasawa
from fsip.verify.reproduce.thienprasert import Thienprasert

STUDIES: dict[str, type[Study]] = {
    "thienprasert": Thienprasert,
    "bower": Bower,
    "okocha-ofomola": OkochaOfomola,
    "syed-hirasawa": SyedHirasawa,
    "kunar": Kunar,
}
PAPER_NAMES = ", ".join(f"{key} (or {study.method})" for key, study in STUDIES.items())


@dataclass(frozen=True, repr=False)
class Reproduction:
    """One paper's claims beside our values. `print` gives the tables of `fsip reproduce`.

    Attributes
    ----------
    key : str
        The paper, as its folder in reference_outputs is named.
    claims, ours : list
        The paper's claims, and checks of our own on its models. Each has its `verdict`, our `values`, and the
        `claim` as recorded, with its `published` value and its `note`.
    """

    key: str
    study: Study
    claims: list[ClaimOutcome]
    ours: list[ClaimOutcome]
    tables: list[ReportTable]

    @property
    def changed(self) -> list[ClaimOutcome]:
        """The rows whose verdict is no longer the recorded one."""
        return [outcome for outcome in (*self.claims, *self.ours) if not outcome.as_recorded]

    def __repr__(self) -> str:
        counts = Counter(outcome.verdict for outcome in self.claims)
        verdicts = "; ".join(f"{counts[verdict]} {verdict}" for verdict in MEANINGS if counts[verdict])
        return f"<Reproduction of {self.study.paper.name}: {verdicts}>"

    def __str__(self) -> str:
        from fsip.verify.reproduce.markup import as_text

        return as_text([self])


def paper_key(name: str) -> str:
    """Either author's name will do, or the method's."""
    for key, study in STUDIES.items():
        if isinstance(name, str) and name.lower() in (key, *key.split("-"), study.method):
            return key
    raise InputError(f"found the paper {name!r:.40}, expected one of {PAPER_NAMES}")


def reproduce(paper: str) -> Reproduction:
    """Run what can be checked of one paper, and set its results beside ours.

    Parameters
    ----------
    paper : str
        "thienprasert", "bower", "okocha-ofomola", "syed-hirasawa" or "kunar". Either author's name will do, or the
        method's: "fsip1", "crp", "dip", "hagiwara" or "rays".

    Returns
    -------
    Reproduction
        Each claim with our values and a verdict. Printing it gives the tables.

    Examples
    --------
    >>> found = fsip.reproduce("dip")
    >>> found
    <Reproduction of Okocha and Ofomola: 2 reproduced; 4 consistent>
    >>> found.claims[0].claim.published, found.claims[0].values.round(3)
    (10, array([10.]))
    """
    key = paper_key(paper)
    published = read_paper(shipped_file(key, "published.json"))
    study = STUDIES[key](published)
    claims, ours = ([study.check(claim) for claim in group] for group in (published.claims, published.ours))
    try:
        tables = list(study.tables())
    except InputError as error:
        if not any(outcome.failure for outcome in (*claims, *ours)):
            raise
        tables = [ReportTable("The tables of this study could not be made", ["Cause"], [[error.message]])]
    return Reproduction(key, study, claims, ours, tables)
