"""The view of the validation against the papers."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from mtinv import report
from mtinv._results import folder
from mtinv._results.view import Arrays, Figures, View
from mtinv.report.page import Part, render


class ValidationView(View):
    verb = "validate"
    stem = words = "validation"
    heading = "mtinv against the five papers"
    files = ("validation.nc", "validation.*.png")

    def figures(self) -> Figures:
        return {name: each for own in self._by_paper().values() for name, each in own.items()}

    def _by_paper(self) -> dict[str, Figures]:
        from mtinv._results import key_figures  # It imports matplotlib.

        return key_figures.by_paper(self.result)

    def arrays(self) -> Arrays:
        """A claim that is no number is NaN in ``published``, and is in ``claim``."""
        checks = self.result.checks
        columns = {
            "check": [c.check for c in checks],
            "claim": [str(c.published) for c in checks],
            "published": [np.nan if isinstance(c.published, str) else c.published for c in checks],
            "computed": [c.computed for c in checks],
            "least": [c.accepted[0] for c in checks],
            "most": [c.accepted[1] for c in checks],
            "class": [c.class_ for c in checks],
            "verdict": [c.verdict for c in checks],
            "note": [c.note for c in checks],
        }
        return {name: ("check", values) for name, values in columns.items()}

    def page(self) -> Iterator[str]:
        return self._page({name: folder.png(draw) for name, (_, draw) in self.figures().items()})

    def write(self, out: Path, *, plots: bool) -> None:
        super().write(out, plots=False)
        if plots:
            figures = self.figures()
            written = folder.write_figures(out, folder.named(self.stem, figures))
            files = {name: path for name, (_, path) in zip(figures, written, strict=True)}
            folder.write_page(folder.report_in(out), self._page(files))

    def _page(self, pictures: Mapping[str, Path | bytes]) -> Iterator[str]:
        """One part a paper. `pictures` are the `figures`, drawn."""
        from mtinv.workflows.validation._validation import PAPERS

        words, found, figures = report.validation, self.result, self._by_paper()
        parts = []
        for paper in PAPERS:
            own = [(caption, pictures[name]) for name, (caption, _) in figures[paper.name].items()]
            parts.append(Part(paper.title, words.of_paper(found, paper), (), own))
        overview = Part(self.title, words.overview(found), found.warnings)
        return render(overview, words.index(found), parts)
