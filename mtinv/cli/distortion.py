"""``mtinv distortion``"""

from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import flag, option
from mtinv.errors import collecting_warnings
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from mtinv.cli._inputs import Entry
    from mtinv.data import Station
    from mtinv.workflows.distortion import Ladder

_TABLE = "distortion.csv"
_REGIONAL = "regional"


def distortion(
    files: _options.Files,
    floor: _options.Floor = 0.05,
    floor_by_row: Annotated[
        bool, flag("--floor-by-row", "Take the floor from each row of Z, for strong static shift.")
    ] = False,
    band: _options.Band = None,
    strike: _options.Strike = None,
    no_tipper: Annotated[bool, flag("--no-tipper", "Fit the impedances alone.")] = False,
    method: Annotated[
        str, option("NAME", "marquardt, or mcmc for sampled intervals.")
    ] = "marquardt",
    budget: _options.Budget = None,
    seed: _options.Seed = 0,
    parkinson: _options.Parkinson = False,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Test which picture of the earth the data allow, from 1-D to 3-D."""
    from mtinv.cli import _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import array_selection
    from mtinv.report import distortion as report
    from mtinv.workflows import distortion as workflow
    from mtinv.workflows.parametric import FitSettings

    with _options.checking():
        chosen = array_selection(strike, floor, band)
        sampling = FitSettings(method, seed, _options.count("--budget", budget))
    if out is None or no_plots:
        _options.refuse(["parkinson"], _options.NO_FIGURES)
    inputs = Inputs(files, columns, positions, crs)
    if out:
        inputs.leave_out(out / _TABLE)
    entries = inputs.entries()
    regional = _regional_files(entries, out)
    _output.prepare(out, "distortion.nc", _TABLE, "distortion.*.png", *regional.values())
    with _console.progress() as progress, collecting_warnings() as warnings:
        ladder = workflow.distortion(
            [entry.station for entry in entries],
            **chosen,
            floor_by_row=floor_by_row,
            tipper=not no_tipper,
            sample=method == "mcmc",
            budget=sampling.budget,
            seed=seed,
            progress=progress,
        )
        record = report.record(ladder)
        if out:
            progress("writing the results", 1.0)
            _write(ladder, regional, out)
            if not no_plots:
                _draw(ladder, out, report.describe(ladder, record, in_full=True), parkinson)
    blocks = report.describe(ladder, record, in_full=False)
    _output.conclude(record, blocks, warnings, out, plots=not no_plots, json=json)
    if ladder.samples and ladder.samples.convergence.interrupted:
        raise KeyboardInterrupt
    inputs.finish()


def _regional_files(entries: list["Entry"], out: Path | None) -> dict["Station", str]:
    """The file, within `out`, of the regional impedances of each station that counts."""
    from mtinv.cli._names import stems
    from mtinv.data._repeats import without_repeats

    if out is None:
        return {}
    if any(entry.path.parent.resolve() == (out / _REGIONAL).resolve() for entry in entries):
        _console.warning(f"{out / _REGIONAL} holds input, so no regional impedances are written")
        return {}
    with collecting_warnings():  # The analysis itself warns of repeats.
        counted = set(without_repeats(entry.station for entry in entries))
    kept = [entry for entry in entries if entry.station in counted]
    return {e.station: f"{_REGIONAL}/{stem}.edi" for e, stem in zip(kept, stems(kept), strict=True)}


def _write(ladder: "Ladder", regional: dict["Station", str], out: Path) -> None:
    import numpy as np

    from mtinv.io.columns import write_columns
    from mtinv.io.results import save
    from mtinv.io.stations import write
    from mtinv.workflows.distortion import tensor_table

    save(ladder, out / "distortion.nc")
    table = tensor_table(ladder.array, draws=50, seed=ladder.seed)
    names = [ladder.array.names[int(site)] for site in table.pop("site")]
    write_columns(out / _TABLE, {"site": names, **table})
    if regional and np.isfinite(ladder.strike):
        has_data = [np.isfinite(period).any() for period in ladder.array.period]
        files = compress(regional.values(), has_data)
        for file, station in zip(files, ladder.regional(list(regional)), strict=True):
            write(station, out / file)


def _draw(ladder: "Ladder", out: Path, blocks: list[Block], parkinson: bool) -> None:
    import numpy as np

    from mtinv import plot
    from mtinv.cli._output import write_report

    array = ladder.array
    placed, whole = np.isfinite(array.positions).any(), np.isfinite(array.z).all(axis=(2, 3)).any()
    figures = {
        "hypotheses": (
            "Where each hypothesis fails, and χ² against strike.",
            plot.hypotheses(ladder),
        )
    }
    if whole:
        figures["roses"] = "Strikes.", plot.strike_roses(array)
        figures["phase-tensors"] = "Phase tensors by period.", plot.phase_tensor_section(array)
        figures["polar"] = "Polar diagrams.", plot.polar_diagrams(array)
    if whole and placed:
        figures["phase-tensor-maps"] = "Phase tensors.", plot.phase_tensor_maps(array)
        figures["telluric"] = "Telluric vectors.", plot.telluric_maps(array)
    if np.isfinite(array.tipper).all(axis=-1).any():
        figures["arrows"] = "Arrows by period.", plot.arrows_by_period(array, parkinson=parkinson)
        if placed:
            figures["arrow-maps"] = "Induction arrows.", plot.arrow_maps(array, parkinson=parkinson)
    write_report(
        out,
        "Distortion",
        blocks,
        ladder.warnings,
        {f"distortion.{k}": v for k, v in figures.items()},
    )
