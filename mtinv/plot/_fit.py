"""A sounding with its fit and residuals, beside the model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtinv import units
from mtinv._result import Result, view_of
from mtinv.plot import _model, _style
from mtinv.plot._measured import error_bars
from mtinv.workflows.sounding import SoundingFit


def fit(result: Result) -> Figure:
    """The data beside what a result predicts. Of a fit to several data sets, the first."""
    view = view_of(result)
    return view.plot(view.fit_figure, {})


@_style.styled
def of_sounding(result: SoundingFit) -> Figure:
    """ρa and phase with errors, fit and residuals, and the model with its range."""
    with_counts = result.posterior is not None and result.settings.method == "transd"
    figure = _style.new_figure(11.5 if with_counts else 9.5, 6.4, constrained=False)
    halves = figure.add_gridspec(
        1, 2, width_ratios=(1.2, 1.5 if with_counts else 1), left=0.075, right=0.97, bottom=0.08,
        top=0.93, wspace=0.2,
    )  # fmt: skip
    rows = halves[0].subgridspec(3, 1, height_ratios=(3, 2, 1.2), hspace=0.08)
    rho, phase, residual = (figure.add_subplot(rows[row]) for row in range(3))
    _curves(rho, phase, result)
    _residuals(residual, result)
    period = result.sounding.period
    for axes in (rho, phase, residual):
        _style.log_axis(axes, "x", axes.get_xlabel(), (period[0] / 1.5, period[-1] * 1.5))
        axes.tick_params(labelbottom=axes is residual)
        axes.grid()
    _model.draw(figure, halves[1], result)
    title = f"{result.sounding.mode} curve, {result.settings.method}, RMS {result.rms:.2f}"
    if result.posterior and not result.posterior.convergence.converged:
        title += ", NOT converged"
    figure.suptitle(f"{_style.label(result.name)}: {title}".removeprefix(": "), y=0.98)
    return figure


def _curves(rho: Axes, phase: Axes, result: SoundingFit) -> None:
    data = result.sounding
    period = np.geomspace(data.period[0], data.period[-1], 150)
    marks = {"fmt": "o", "markersize": 3, "elinewidth": 0.7, "color": _style.DATA}
    errors = error_bars(data.rho, 2 * data.relative_error)
    fitted = "data (not fitted)" if result.settings.phase_only else "data"
    rho.errorbar(data.period, data.rho, errors, label=fitted, **marks)  # type: ignore[arg-type]
    phase.errorbar(data.period, data.phase, data.phase_error, **marks)  # type: ignore[arg-type]
    z = result.predict(period)
    predicted = units.apparent_resistivity(z, period)
    rho.plot(period, predicted, color=_style.FIT, label="model", zorder=3)
    phase.plot(period, units.phase(z), color=_style.FIT, zorder=3)
    if result.posterior:
        draws = result.posterior.predict(period)
        curves = {rho: units.apparent_resistivity(draws, period), phase: units.phase(draws)}
        for axes, values in curves.items():
            band = np.percentile(values, (5, 95), axis=0)
            axes.fill_between(period, *band, color=_style.BAND, alpha=0.4, lw=0, label="90 % band")
    shown = np.r_[data.rho, predicted]
    _style.log_axis(rho, "y", _style.RHO_A, (shown.min() / 2, shown.max() * 2))
    rho.legend()
    limits = min(0, data.phase.min() - 5), max(90, data.phase.max() + 5)
    phase.set(ylim=limits, ylabel=_style.PHASE)
    step = 15 if np.ptp(limits) < 130 else 45
    phase.set_yticks(step * np.arange(np.ceil(limits[0] / step), np.floor(limits[1] / step) + 1))


def _residuals(axes: Axes, result: SoundingFit) -> None:
    period, (amplitude, phase) = result.sounding.period, result.residuals
    axes.axhspan(-2, 2, color="#eeeeee", zorder=0)
    axes.plot(period, amplitude, "o", markersize=3, color=_style.DATA, label="ρa")
    axes.plot(period, phase, "^", markersize=3.5, color=_style.BAND, label="phase")
    reach = max(3.0, 1.15 * np.nanmax(np.abs(result.residuals)))
    axes.set(ylim=(-reach, 1.5 * reach), xlabel=_style.PERIOD, ylabel="residual (σ)")
    axes.legend(ncols=2, loc="upper right", borderpad=0.1, handletextpad=0, borderaxespad=0.2)
