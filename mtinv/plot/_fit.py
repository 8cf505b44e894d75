"""A sounding with its fit and residuals, beside the model."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtinv import units
from mtinv._result import Result, view_of
from mtinv._types import Floats
from mtinv.plot import _model, _raster, _sketch, _style
from mtinv.plot._measured import error_bars
from mtinv.plot._sketch import Area, Dots, Line, Mark, Panel, Scale
from mtinv.workflows.sounding import SoundingFit

_SIZE, _SIZE_WITH_COUNTS = (9.5, 6.4), (11.5, 6.4)  # inches
# As shares of the figure: the bottom and height of the panels of ρa, phase and residuals.
_ROWS = (0.54, 0.39), (0.258, 0.26), (0.08, 0.156)
_LEFT = 0.075
_WIDTH, _WIDTH_WITH_COUNTS = 0.444, 0.362


def fit(result: Result) -> Figure:
    """The data beside what a result predicts. Of a fit to several data sets, the first."""
    view = view_of(result)
    return view.plot(view.fit_figure, {})


@_style.styled
def of_sounding(result: SoundingFit) -> Figure:
    """ρa and phase with errors, fit and residuals, and the model with its range."""
    with_counts = _model.has_counts(result)
    figure = _style.new_figure(*(_SIZE_WITH_COUNTS if with_counts else _SIZE), constrained=False)
    for panel in _data_panels(result, _WIDTH_WITH_COUNTS if with_counts else _WIDTH):
        _sketch.draw(figure, panel)
    _model.draw(figure, result)
    figure.suptitle(_title(result), y=_style.TITLE_TOP)
    return figure


def png_of_sounding(result: SoundingFit) -> bytes:
    """`of_sounding` as a file, which is made quickly unless it shows a density."""
    if _model.has_counts(result):
        return _style.png(of_sounding(result))
    panels = [*_data_panels(result, _WIDTH), _model.panel(result)]
    return _raster.png(_SIZE, _title(result), panels)


def _title(result: SoundingFit) -> str:
    title = f"{result.sounding.mode} curve, {result.settings.method}, RMS {result.rms:.2f}"
    if result.posterior and not result.posterior.convergence.converged:
        title += ", NOT converged"
    return f"{_style.label(result.name)}: {title}".removeprefix(": ")


def _data_panels(result: SoundingFit, width: float) -> list[Panel]:
    period = result.sounding.period
    periods = Scale(_style.PERIOD, (period[0] / 1.5, period[-1] * 1.5))
    shared = replace(periods, title="", is_numbered=False)
    boxes = [(_LEFT, bottom, width, height) for bottom, height in _ROWS]
    dense = np.geomspace(period[0], period[-1], 150)
    return [
        Panel(boxes[0], shared, *_rho(result, dense)),
        Panel(boxes[1], shared, *_phase(result, dense)),
        Panel(boxes[2], periods, *_residuals(result, periods), is_low=True),
    ]


def _band(period: Floats, draws: Floats, label: str = "") -> Area:
    low, high = np.percentile(draws, (5, 95), axis=0)
    return Area(np.r_[period, period[::-1]], np.r_[low, high[::-1]], _style.BAND, label)


def _rho(result: SoundingFit, period: Floats) -> tuple[Scale, list[Mark]]:
    data = result.sounding
    predicted = units.apparent_resistivity(result.predict(period), period)
    label = "data (not fitted)" if result.settings.phase_only else "data"
    bars = error_bars(data.rho, 2 * data.relative_error)
    marks: list[Mark] = [
        Dots(data.period, data.rho, _style.DATA, label, bars=bars),
        Line(period, predicted, _style.FIT, "model"),
    ]
    if result.posterior:
        draws = units.apparent_resistivity(result.posterior.predict(period), period)
        marks.insert(0, _band(period, draws, "90 % band"))
    shown = np.r_[data.rho, predicted]
    return Scale(_style.RHO_A, (shown.min() / 2, shown.max() * 2)), marks


def _phase(result: SoundingFit, period: Floats) -> tuple[Scale, list[Mark]]:
    data = result.sounding
    marks: list[Mark] = [
        Dots(data.period, data.phase, _style.DATA, bars=[data.phase_error] * 2),
        Line(period, units.phase(result.predict(period)), _style.FIT),
    ]
    if result.posterior:
        marks.insert(0, _band(period, units.phase(result.posterior.predict(period))))
    limits = min(0, data.phase.min() - 5), max(90, data.phase.max() + 5)
    step = 15 if np.ptp(limits) < 130 else 45
    ticks = step * np.arange(np.ceil(limits[0] / step), np.floor(limits[1] / step) + 1)
    return Scale(_style.PHASE, limits, ticks=ticks), marks


def _residuals(result: SoundingFit, periods: Scale) -> tuple[Scale, list[Mark]]:
    period, (amplitude, phase) = result.sounding.period, result.residuals
    marks: list[Mark] = [
        Area.box(periods.limits, (-2, 2), _style.DATA, "", 0.08),
        Dots(period, amplitude, _style.DATA, "ρa"),
        Dots(period, phase, _style.BAND, "phase", "^", 3.5),
    ]
    reach = max(3.0, 1.15 * np.nanmax(np.abs(result.residuals)))
    limits = -reach, 1.5 * reach  # with room for the legend
    ticks = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(*limits)
    return Scale("residual (σ)", limits, ticks=np.asarray(ticks)), marks
