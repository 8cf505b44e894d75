"""The view of a volume that was fitted to an array."""

from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from mtinv import io, plot, report
from mtinv._results.view import Arrays, Figures, View
from mtinv._text import printable
from mtinv.data import Survey
from mtinv.errors import FileError, collecting_warnings, warn
from mtinv.io._atomic import write_bytes
from mtinv.io._result.layout import arrays_of
from mtinv.io._result.netcdf import Group, Variable
from mtinv.io._source import Source
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from xarray import Dataset

    from mtinv.workflows.volume.distortions import Comparison

_FIGURES = (
    "sections shallow fit misfits misfit-maps phase-tensors convergence distortion checkerboard"
)
_COORDINATES = "latitude", "longitude", "site_x", "site_y", "site_latitude", "site_longitude"


class VolumeView(View):
    verb = "invert3d"
    stem = "volume"
    heading = "Smooth volume"
    data_files = ("volume.observed.dat", "volume.predicted.dat")
    table = "volume.sites.csv"
    model_files = ("volume.nc", "volume.rho", "volume.vtk")
    figure_files = ("volume.png", *(f"volume.{name}.png" for name in _FIGURES.split()))
    files = (*model_files, *data_files, table, *figure_files)
    numbers = ("rms", "iterations", "seconds")
    takes: ClassVar = {"tests": ()}
    fit_figure = "fit"

    @cached_property
    def _comparison(self) -> "Comparison | None":
        from mtinv.workflows.volume.distortions import compared

        return compared(self.result) if self.result.settings.distortion else None

    def describe(self) -> list[Block]:
        tests = self.options["tests"]
        return report.volume.describe(self.result, self._comparison, tests, in_full=False)

    def describe_in_full(self) -> list[Block]:
        tests = self.options["tests"]
        return report.volume.describe(self.result, self._comparison, tests, in_full=True)

    def record(self) -> dict[str, Any]:
        return report.volume.record(self.result, self._comparison, self.options["tests"])

    def figures(self) -> Figures:
        from mtinv.plot import _array_fit, _slices

        fit = self.result
        drawings: Figures = {
            "volume": ("Depth slices, hatched where the data do not see.", _slices.slices),
            "sections": ("Sections, hatched under the depth of investigation.", _slices.sections),
            "shallow": ("The top of those sections.", _slices.shallow_sections),
            "fit": ("The sites that fit best, as most do, and worst.", _array_fit.curves),
            "misfits": ("Misfit by site, by period, and by both.", _array_fit.misfits),
            "misfit-maps": ("Misfit of each site in bands of period.", _array_fit.misfit_maps),
        }
        if np.isfinite(fit.array.z).all(axis=(2, 3)).any():
            caption = "Observed and predicted phase tensors."
            drawings["phase-tensors"] = caption, _array_fit.phase_tensors
        drawings["convergence"] = "The course of the iteration.", plot.convergence
        if fit.checkers:
            caption = "Synthetic checkers, and what this survey recovers of them."
            drawings["checkerboard"] = caption, _slices.checkerboard
        found: Figures = {
            name: (text, partial(draw, fit)) for name, (text, draw) in drawings.items()
        }
        if self._comparison and not self._comparison.failure:
            caption = "Twist and shear beside Groom and Bailey's, which assume a 2-D region."
            found["distortion"] = caption, partial(_array_fit.distortions, self._comparison)
        return found

    def arrays(self) -> Arrays:
        fit = self.result
        found = {
            **self._labels(),
            **arrays_of(fit.model, "x_edges", "y_edges", "z_edges", "resistivity"),
            **arrays_of(fit, "start", "reference", "distortion"),
            "period": ("period; s", fit.period),
            "element": ("element", ["zxx", "zxy", "zyx", "zyy", "tx", "ty"]),
            "observed": ("site period element", fit.array.elements),
            "error": ("site period element", fit.array.element_errors),
            "predicted": ("site period element", fit.predicted),
            "residual": ("site period element part", fit.residuals),
        }
        if fit.visibility is not None:
            found |= arrays_of(fit, "visibility")
        if fit.checkers:
            found |= {f"checkers_{name}": each for name, each in arrays_of(fit.checkers).items()}
        return found

    def _labels(self) -> Arrays:
        """Where the cells and the sites are, and what is read off the result for each."""
        fit = self.result
        model, places = fit.model, fit.array.positions
        x, y, z = ((at[1:] + at[:-1]) / 2 for at in (model.x_edges, model.y_edges, model.z_edges))
        found: Arrays = {
            "x": ("x; m", x),
            "y": ("y; m", y),
            "z": ("z; m", z),
            "site": ("site", [printable(name) for name in fit.array.names]),
            "site_x": ("site; m", places[:, 0]),
            "site_y": ("site; m", places[:, 1]),
            "site_rms": ("site", fit.rms_by("site")),
            "depth_of_investigation": ("x y; m", fit.depth_of_investigation),
        }
        if np.isfinite(fit.origin).all():
            columns = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
            for prefix, axes, at in (("", "x y", columns), ("site_", "site", places)):
                latitude, longitude = report.volume.on_globe(fit, at)
                found[f"{prefix}latitude"] = f"{axes}; degrees_north", latitude
                found[f"{prefix}longitude"] = f"{axes}; degrees_east", longitude
        return found

    def dataset(self) -> "Dataset":
        found = super().dataset().assign_attrs(rotation=self.result.model.rotation)
        return found.set_coords([name for name in _COORDINATES if name in found])

    def add_to_file(self, root: Group) -> None:
        super().add_to_file(root)
        root.variables |= {name: Variable.of(*each) for name, each in self._labels().items()}
        root.attributes["coordinates"] = " ".join(n for n in _COORDINATES if n in root.variables)
        if state := root.groups.get("state"):
            # It is written at each iteration, and its numbers hardly shrink.
            root.is_raw = state.is_raw = True

    def export(self, out: Path) -> None:
        from mtinv.io import _vtk

        fit = self.result
        io.model_file.write_model(fit.model, out / "volume.rho")
        more = {} if fit.visibility is None else {"visibility": fit.visibility}
        write_bytes(out / "volume.vtk", _vtk.volume_text(fit.model, more).encode())
        io.columns.write_columns(
            out / self.table, report.volume.site_columns(fit, self._comparison)
        )
        observed, predicted = self.data_files
        self._export_data(fit.stations(predicted=False), out / observed)
        # As in ModEM, the prediction has the rows of the data.
        at_data = replace(fit, predicted=fit.predicted + 0 * fit.array.elements)
        self._export_data(at_data.stations(), out / predicted)

    def _export_data(self, survey: Survey, path: Path) -> None:
        """In the axes of the grid and on its ground, so that ModEM can run on the files."""
        from mtinv.io._modem.writer import grid_text

        fit = self.result
        places = np.column_stack([fit.array.positions, [0 - each.elevation for each in survey]])
        stations = []
        for station, *degrees in zip(
            survey, *report.volume.on_globe(fit, places[:, :2]), strict=True
        ):
            latitude, longitude = np.round(degrees, 7)
            placed = replace(station, latitude=latitude, longitude=longitude)
            turn = fit.model.rotation - placed.rotation
            stations.append(placed.rotate(turn) if fit.model.rotation and turn.any() else placed)
        try:
            with collecting_warnings():
                text = grid_text(Survey(stations), np.nan_to_num(fit.origin), places, Source(path))
        except FileError:
            warn(f"{path} is left out, as the stations cannot all be turned to one frame")
        else:
            write_bytes(path, text.encode())
