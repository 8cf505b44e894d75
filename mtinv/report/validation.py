"""The papers' numbers beside ours, for people and for programs."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from mtinv._text import number, some
from mtinv.report.blocks import Block, Table
from mtinv.workflows.validation import Check, Validation
from mtinv.workflows.validation._check import CLASSES
from mtinv.workflows.validation._validation import PAPERS, Paper

_MEANINGS = (
    "Predicted: an outcome that could have failed. The blind rows are of synthetic curves.",
    "Fitted: it rests on assumed values that were chosen for it, so it tests nothing.",
    "Restated: arithmetic on our model file, or on other printed numbers.",
    "Corrected: the printed number is off, and the right one is met.",
)
_COUNTED = ("agree", "corrected", "fail")


def record_of(check: Check) -> dict[str, Any]:
    paper = next((paper.name for paper in PAPERS if paper.has(check.check)), "")
    derived = {"passed": check.passed, "verdict": check.verdict, "class": check.class_}
    return vars(check) | derived | {"paper": paper}


def record(found: Validation) -> dict[str, Any]:
    return {"checks": [record_of(check) for check in found.checks]}


def describe(found: Validation) -> list[Block]:
    """Every row, and then the `overview`, so that a terminal ends on the headline."""
    *rest, headline = _overview(found.checks)
    return [_table(found.checks), *rest, headline]


def overview(found: Validation) -> list[Block]:
    """For the top of a page."""
    *rest, headline = _overview(found.checks)
    return [headline, *rest]


def index(found: Validation) -> Table:
    """Of each paper and class, how many rows agree."""
    rows = []
    for paper in PAPERS:
        own = [check for check in found.checks if paper.has(check.check)]
        counts = (_counts(own, name) for name in CLASSES)
        rows.append((paper.name, *(f"{each[0]} of {sum(each)}" for each in counts)))
    return Table(("rows that agree", *CLASSES), tuple(rows), (0,))


def of_paper(found: Validation, paper: Paper) -> list[Block]:
    """Its claims with our numbers, the predictions first; and what is assumed."""
    own = [check for check in found.checks if paper.has(check.check)]
    models: dict[str, list[str]] = {}  # by what they assume
    for name, text in found.assumed:
        if paper.has(name) and text:
            models.setdefault(text, []).append(name)
    return [
        _table(sorted(own, key=lambda check: CLASSES.index(check.class_))),
        *(f"Assumed in {some(names, 3)}: {text}" for text, names in models.items()),
    ]


def _overview(checks: Sequence[Check]) -> list[Block]:
    """The disagreements, the counts, and last the headline."""
    differing = [check for check in checks if check.disagrees]
    reasons: list[Block] = []
    if differing:
        reasons = ["Where a paper and mtinv disagree, and why:", _table(differing)]
    counts = tuple((name, *map(str, _counts(checks, name))) for name in CLASSES)
    agree, corrected, fail = _counts(checks, "predicted")
    headline = f"{agree} of {agree + corrected + fail} predictions agree with the papers."
    return [*reasons, *_MEANINGS, Table(("class", *_COUNTED), counts, (0,)), headline]


def _counts(checks: Sequence[Check], class_: str) -> tuple[int, int, int]:
    """The `_COUNTED` of one class."""
    verdicts = Counter(check.verdict for check in checks if check.class_ == class_)
    return verdicts["agrees"] + verdicts["fitted"], verdicts["corrected"], verdicts["fails"]


def _table(checks: Sequence[Check]) -> Table:
    titles = "check", "published", "computed", "class", "verdict", "note"
    return Table(titles, tuple(map(_row, checks)), text_columns=(0, 3, 4, 5))


def _row(check: Check) -> tuple[str, ...]:
    published = check.published if isinstance(check.published, str) else number(check.published, 5)
    note = f"no reason is known. {check.note}".strip() if check.is_fault else check.note
    return check.check, published, number(check.computed, 4), check.class_, check.verdict, note
