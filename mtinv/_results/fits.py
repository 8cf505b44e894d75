"""The views of fitted earths."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from mtinv import io, plot, report, units, workflows
from mtinv._results.view import Arrays, Figures, View
from mtinv.io._result import views
from mtinv.io._result.layout import arrays_of
from mtinv.io._result.netcdf import Group, Variable
from mtinv.report.blocks import Block, Table
from mtinv.report.page import Part, render


class _LayeredView(View):
    """One station or many. The folder, which can be resumed, is written by `mtinv._batch`."""

    verb = "invert"
    files = ()
    takes: ClassVar = {"conductance": (), "conductor": ()}

    def prepare(self, out: Path) -> None:
        """`write` takes the folder, once it knows the names."""

    def questions(self, method: str) -> Any:
        asked = report.sounding.Questions(*(tuple(self.options[name]) for name in self.takes))
        return asked.checked_for(method)


class SoundingView(_LayeredView):
    numbers = ("name", "rms", "static_shift")

    @property
    def title(self) -> str:
        return self.options["title"] or self.result.name or "Layered-earth fit"

    def describe(self) -> list[Block]:
        return report.sounding.describe(self.result, self.record())

    def record(self) -> dict[str, Any]:
        return report.sounding.record(self.result, self.questions(self.result.settings.method))

    def figures(self) -> Figures:
        from mtinv.plot._fit import of_sounding

        caption = "Data, fit and residuals, beside the model."
        found: Figures = {"fit": (caption, partial(of_sounding, self.result))}
        return found | self.corner() if self.result.settings.method == "mcmc" else found

    def png(self, name: str) -> bytes:
        from mtinv.plot._fit import png_of_sounding

        return png_of_sounding(self.result) if name == "fit" else super().png(name)

    def arrays(self) -> Arrays:
        fit = self.result
        found = arrays_of(fit.sounding) | arrays_of(fit.model, "resistivity", "thickness")
        found |= self._derived()
        for name in found.keys() & fit.intervals.keys():
            for end, values in zip(("p05", "p95"), fit.intervals[name], strict=True):
                found[f"{name}_{end}"] = found[name][0], values
        if fit.posterior:
            found |= {f"drawn_{name}": each for name, each in arrays_of(fit.posterior).items()}
        return found

    def _derived(self) -> Arrays:
        data = self.result.sounding
        predicted = self.result.predict()
        return {
            "depth": ("layer; m", self.result.model.depth),
            "rho": ("period; ohm m", data.rho),
            "phase": ("period; degree", data.phase),
            "predicted_rho": ("period; ohm m", units.apparent_resistivity(predicted, data.period)),
            "predicted_phase": ("period; degree", units.phase(predicted)),
        }

    def add_to_file(self, root: Group) -> None:
        fit = self.result
        super().add_to_file(root)
        root.variables |= {name: Variable.of(*each) for name, each in self._derived().items()}
        if fit.posterior:
            views.add_layers(root, fit.posterior, fit.settings.method == "mcmc")

    def write(self, out: Path, *, plots: bool) -> None:
        alone = workflows.sounding.SurveyFit((self.result,))
        SurveyView(alone, self.options).write(out, plots=plots)


class SurveyView(_LayeredView):
    heading = "Layered-earth fits"

    def describe(self) -> list[Block]:
        return [report.survey.table([view.record() for view in self._stations()])]

    def _stations(self) -> list[SoundingView]:
        return [SoundingView(fit, self.options | {"title": ""}) for fit in self.result]

    def figures(self) -> Figures:
        fits = self.result.fits
        stations = self.result.stations
        models = partial(plot.stitched_section, fits)
        curves = partial(plot.pseudosections, stations)
        found: Figures = {
            "section": ("The layered models, stitched along the profile.", models),
            "pseudosections": ("Apparent resistivity and phase along the profile.", curves),
        }
        if np.isfinite(stations.positions()).any():
            places = partial(plot.station_map, stations, [fit.rms for fit in fits])
            found["map"] = "The stations, coloured by misfit.", places
        return found

    def arrays(self) -> Arrays:
        fits = self.result.fits
        return {
            "station": ("station", [fit.name for fit in fits]),
            "positions": ("station north_and_east; m", self.result.stations.positions()),
            "rms": ("station", [fit.rms for fit in fits]),
            "static_shift": ("station", [fit.static_shift for fit in fits]),
            "resistivity": ("station layer; ohm m", _padded([fit.resistivity for fit in fits])),
            "depth": ("station layer; m", _padded([fit.model.depth for fit in fits])),
        }

    def page(self) -> Iterator[str]:
        figures = self.part().figures if len(self.result) > 1 else []
        views = self._stations()
        index = report.survey.table([view.record() for view in views])
        return self.page_with(figures, index, (view.part() for view in views))

    def page_with(
        self, figures: Sequence[Any], index: Table, parts: Iterable[Part]
    ) -> Iterator[str]:
        """The page, from the figures of the whole survey and the part of each station."""
        about = report.survey.about(len(self.result), self.result.fits[0].settings)
        left_out = [f"Left out: {failure}" for failure in self.result.failures]
        return render(Part(self.title, [about], left_out, figures), index, parts)

    def write(self, out: Path, *, plots: bool) -> None:
        from mtinv._batch import Job, running

        settings = self.result.fits[0].settings
        asked = self.questions(settings.method)
        job = Job(settings, asked, store=True, plots=plots, title=self.title)
        running.write(self.result, job, out)


def _padded(rows: list[Any]) -> Any:
    """Rows of different lengths as one array, with NaN after the end of each."""
    width = max(map(len, rows))
    return np.array([np.r_[row, np.full(width - len(row), np.nan)] for row in rows])


class ModelView(View):
    verb = stem = "fit"
    words = "parametric"
    files = ("fit.nc", "fit.*.png")
    numbers = ("rms",)

    @property
    def title(self) -> str:
        return self.options["title"] or f"Fit: {self.result.model.title or 'model'}"

    def figures(self) -> Figures:
        from mtinv.plot._parametric import figures

        return figures(self.result) | (self.corner() if self.samples else {})

    def arrays(self) -> Arrays:
        fit = self.result
        rows = fit.parameters.values()
        return {
            "parameter": ("parameter", fit.names),
            **{key: ("parameter", [row[key] for row in rows]) for key in ("value", "p05", "p95")},
            **arrays_of(fit, "data", "error", "predicted"),
        }

    def restored(self, path: Any) -> Any:
        model = io.model_file.from_text(self.result.definition, path)
        return replace(self.result, template=model.template)
