"""The views of what an array of stations says of strike and distortion."""

from collections.abc import Sequence
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from mtinv import io, plot, report, workflows
from mtinv._results import folder
from mtinv._results.view import Arrays, Figures, View
from mtinv.data import Station
from mtinv.data._repeats import without_repeats
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.io._inputs import NO_FILE, Entry
from mtinv.io._names import stems
from mtinv.io._result.layout import arrays_of
from mtinv.report.blocks import Block

_REGIONAL = "regional"
_TABLE_DRAWS = 50  # of the noise, which give each error in the table to about 10 %
# The columns of `Decomposition.sites`, with their units.
_SITE_PARAMETERS = {"twist": "degree", "shear": "degree", "splitting": ""}
_SITE_PARAMETERS |= dict.fromkeys(("d_xx", "d_yy", "d_zy"), "S")


class LadderView(View):
    verb = stem = words = "distortion"
    heading = "Distortion"
    table = "distortion.csv"
    files = ("distortion.nc", table, "distortion.*.png")
    numbers = ("verdict", "strike")
    takes: ClassVar = {"stations": (), "parkinson": False}

    def describe(self) -> list[Block]:
        return report.distortion.describe(self.result, self.record(), in_full=False)

    def describe_in_full(self) -> list[Block]:
        return report.distortion.describe(self.result, self.record(), in_full=True)

    def figures(self) -> Figures:
        array = self.result.array
        parkinson = self.options["parkinson"]
        is_placed = np.isfinite(array.positions).any()
        has_tensor = np.isfinite(array.z).all(axis=(2, 3)).any()
        has_tipper = np.isfinite(array.tipper).all(axis=-1).any()
        caption = "Where each hypothesis fails, and χ² against strike."
        found: Figures = {"hypotheses": (caption, partial(plot.hypotheses, self.result))}
        if has_tensor:
            found["roses"] = "Strikes.", partial(plot.strike_roses, array)
            ellipses = partial(plot.phase_tensor_section, array)
            found["phase-tensors"] = "Phase tensors by period.", ellipses
            found["polar"] = "Polar diagrams.", partial(plot.polar_diagrams, array)
        if has_tensor and is_placed:
            found["phase-tensor-maps"] = "Phase tensors.", partial(plot.phase_tensor_maps, array)
            found["telluric"] = "Telluric vectors.", partial(plot.telluric_maps, array)
        if has_tipper:
            arrows = partial(plot.arrows_by_period, array, parkinson=parkinson)
            found["arrows"] = "Arrows by period.", arrows
        if has_tipper and is_placed:
            arrows = partial(plot.arrow_maps, array, parkinson=parkinson)
            found["arrow-maps"] = "Induction arrows.", arrows
        return found

    def arrays(self) -> Arrays:
        ladder = self.result
        held = [fit.holds_over or (np.nan, np.nan) for fit in ladder.hypotheses]
        return {
            "site": ("site", ladder.array.names),
            **arrays_of(ladder.array, "positions", "period"),
            **_stacked("hypothesis", ladder.hypotheses, "chi2", "dof", "p_value", "strike"),
            "rejected": ("hypothesis", [fit.rejected for fit in ladder.hypotheses]),
            "holds_over": ("hypothesis end; s", held),
            **distortion_arrays(ladder.decomposition),
        }

    def prepare(self, out: Path) -> None:
        folder.prepare(out, *self.files, *self._regional_files(out).values())

    def export(self, out: Path) -> None:
        ladder = self.result
        array = ladder.array
        table = workflows.distortion.tensor_table(array, draws=_TABLE_DRAWS, seed=ladder.seed)
        names = [array.names[int(site)] for site in table.pop("site")]
        io.columns.write_columns(out / self.table, {"site": names, **table})
        regional = self._regional_files(out)
        if regional and np.isfinite(ladder.strike):
            files = compress(regional.values(), np.isfinite(array.period).any(axis=1))
            for file, station in zip(files, ladder.regional(list(regional)), strict=True):
                io.stations.write(station, out / file)

    def _regional_files(self, out: Path) -> dict[Station, str]:
        """The option holds stations, or from a command their entries, which name the files."""
        given = self.options["stations"]
        found = regional_files([e if isinstance(e, Entry) else Entry(e) for e in given], out)
        if found and tuple(station.name for station in found) != self.result.array.names:
            raise InputError("stations must be those that were analysed, in the same order")
        return found


def regional_files(entries: Sequence[Entry], out: Path) -> dict[Station, str]:
    """The file, within `out`, of the regional impedances of each station that counts."""
    regional = (out / _REGIONAL).resolve()
    if any(entry.path != NO_FILE and entry.path.parent.resolve() == regional for entry in entries):
        warn(f"{out / _REGIONAL} holds input, so no regional impedances are written")
        return {}
    with collecting_warnings():  # The analysis itself warns of repeats.
        counted = set(without_repeats(entry.station for entry in entries))
    kept = [entry for entry in entries if entry.station in counted]
    return {e.station: f"{_REGIONAL}/{stem}.edi" for e, stem in zip(kept, stems(kept), strict=True)}


def distortion_arrays(fit: Any) -> Arrays:
    """Those of a `Decomposition`."""
    found = arrays_of(fit, "regional", "regional_sd")
    found["response"] = "response", ["zxy", "zyx", "tipper"]
    for column, (name, unit) in enumerate(_SITE_PARAMETERS.items()):
        if np.isfinite(fit.sites[:, column]).any():
            found[name] = f"site; {unit}", fit.sites[:, column]
            found[f"{name}_sd"] = f"site; {unit}", fit.sites_sd[:, column]
    return found


def _stacked(axis: str, items: Sequence[Any], *keys: str, within: str = "") -> Arrays:
    """Attributes of named items, along a new axis that comes before the axes `within` each."""
    stacks = {key: (f"{axis} {within}", [getattr(item, key) for item in items]) for key in keys}
    return {axis: (axis, [item.name for item in items]), **stacks}


class EventsView(View):
    verb = stem = "hea"
    heading = "Hypothetical events"
    words = "events"
    files = ("hea.nc", "hea.*.png")
    numbers = ("strike",)
    takes: ClassVar = {"period": None, "parkinson": False}

    def figures(self) -> Figures:
        from mtinv.plot._events import has_hilbert_map

        events = self.result
        period = self.options["period"]
        found: Figures = {}
        if np.isfinite(events.array.positions).any():
            found["events"] = "Event maps.", partial(plot.event_maps, events, period=period)
            arrows = partial(plot.arrow_maps, events.array, parkinson=self.options["parkinson"])
            found["arrows"] = "Induction arrows.", arrows
        if has_hilbert_map(events, period):
            field = partial(plot.hilbert_map, events, period=period)
            found["hilbert"] = "The Hilbert-transform map.", field
        for index in range(len(events.groups)):
            diagrams = partial(plot.argand, events, index, period=period)
            found[f"argand-{index}"] = "Argand diagrams.", diagrams
            scans = partial(plot.polar_scans, events, index)
            found[f"scans-{index}"] = "The lines over azimuth and period.", scans
        return found

    def arrays(self) -> Arrays:
        events = self.result
        lines = ("gradient", "correlation", "offset", "regional")
        return {
            "site": ("site", events.array.names),
            **arrays_of(events.array, "positions"),
            **arrays_of(events.tippers),
            **_stacked("group", events.groups, "strike"),
            **_stacked("group", events.groups, *lines, within="period"),
        }
