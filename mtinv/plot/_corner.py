"""Every pair of parameters of a posterior."""

from collections.abc import Mapping
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from mtinv._result import Result, view_of
from mtinv._types import Floats
from mtinv.errors import InputError
from mtinv.inverse.sampling.ensembles import Samples
from mtinv.plot import _style
from mtinv.workflows.sounding import SoundingFit

_BINS = 32
_GAP = 0.06  # between panels, as a fraction of one
_DENSITY: dict[str, Any] = {"cmap": "Blues", "origin": "lower", "aspect": "auto"}
_FRAME: dict[str, Any] = {"fill": False, "edgecolor": "#888888", "lw": 0.6, "clip_on": False}


def corner(result: Result, *, ax: Axes | None = None) -> Figure:
    """The draws of an ``mcmc`` fit: each parameter's histogram, and each pair's density."""
    view = view_of(result)
    return (
        _of_layers(view.result, ax)
        if hasattr(result, "posterior")
        else _of_samples(view.samples, ax)
    )


def _of_samples(samples: Samples | None, ax: Axes | None) -> Figure:
    """Parameters that span more than a decade are drawn by their logarithms."""
    if samples is None:
        raise InputError("a corner plot needs draws, as mcmc gives")
    columns: dict[str, Floats] = {}
    for name in samples.names:
        label = fill(_style.label(name, 36).replace("_", " "), 13)
        draws = samples[name].ravel()
        is_wide = 0 < 10 * draws.min() < draws.max()
        columns |= {f"log₁₀ {label}": np.log10(draws)} if is_wide else {label: draws}
    return pairs(columns, "", ax)


def _of_layers(result: SoundingFit, ax: Axes | None) -> Figure:
    posterior = result.posterior
    if posterior is None or np.ptp(posterior.layer_count):
        raise InputError("a corner plot needs draws with one number of layers, as mcmc gives")
    rho, h = (np.moveaxis(draws, -1, 0) for draws in (posterior.resistivity, posterior.thickness))
    columns = {f"log₁₀ ρ{n}\n(Ωm)": draws for n, draws in enumerate(rho, 1)}
    columns |= {f"log₁₀ h{n}\n(m)": draws for n, draws in enumerate(h, 1)}
    columns["log₁₀ shift"] = posterior.static_shift
    varied = {name: np.log10(draws).ravel() for name, draws in columns.items() if np.ptp(draws)}
    return pairs(varied, _style.label(result.name), ax)


@_style.styled
def pairs(columns: Mapping[str, Floats], title: str, ax: Axes | None) -> Figure:
    """All panels are drawn in one pair of axes, which is ten times as fast as one pair each."""
    count = len(columns)
    size = max(4.5, 1.0 * count + 1.2)
    margin = 1.0 / size
    if ax is None:
        box = (margin, margin, 0.98 - margin, 0.98 - margin - 0.3 / size)
        ax = _style.new_figure(size, size, constrained=False).add_axes(box)
    figure, axes = _style.one_panel(ax, size, size)
    width, scaled, ticks, labels = 1 - _GAP, [], [], []
    for index, (name, draws) in enumerate(columns.items()):
        low, high = np.percentile(draws, (0.2, 99.8))
        high = max(high, low + 1e-9)
        scaled.append((draws - low) / (high - low))
        for value in MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(low, high):
            if 0.04 < (at := (value - low) / (high - low)) < 0.96:
                ticks.append((index, at * width))
                labels.append(f"{value:.6g}")
        centre = (index + width / 2) / count
        away = -0.68 / (size * (0.98 - margin))
        options = {"ha": "center", "va": "center", "transform": axes.transAxes}
        axes.text(centre, away, name, **options)  # type: ignore[arg-type]
        if index:
            axes.text(away, 1 - centre - _GAP / count, name, rotation=90, **options)  # type: ignore[arg-type]
    for row in range(count):
        base = count - 1 - row
        heights = np.histogram(scaled[row], _BINS, (0, 1))[0]
        steps = row + np.linspace(0, width, _BINS + 1)
        tops = base + 0.92 * width * heights / heights.max()
        axes.stairs(tops, steps, baseline=base, fill=True, color=_style.BAND)
        for column in range(row + 1):
            box = (column, column + width, base, base + width)
            if column < row:
                density = np.histogram2d(scaled[row], scaled[column], _BINS, [(0, 1), (0, 1)])[0]
                axes.imshow(density, norm=PowerNorm(0.6), extent=box, **_DENSITY)
            axes.add_patch(Rectangle((column, base), width, width, **_FRAME))
    axes.set_xticks([index + at for index, at in ticks], labels, fontsize=7, rotation=45)
    beside = [(count - 1 - i + at, text) for (i, at), text in zip(ticks, labels, strict=True) if i]
    axes.set_yticks([at for at, _ in beside], [text for _, text in beside], fontsize=7)
    axes.set(xlim=(0, count), ylim=(0, count), frame_on=False)
    axes.set_title(title)
    return figure
