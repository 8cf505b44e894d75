"""A gridded volume: one layer from above, and a cut along y."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from mtinv._types import Floats
from mtinv.earth.volume import GriddedVolume
from mtinv.plot._solid_views import Views, as_rows

_PADDING = 2.0  # Cells this many times wider than the median one are not brought into view.
_DEEPEST = 0.5  # the most that the cut shows, as a share of its width,
_BELOW = 1.5  # and as a multiple of the depth at which the layers become uniform


def views(axes: Axes, model: GriddedVolume, sites: Floats, draws: Sequence[GriddedVolume]) -> None:
    """The drawing of this kind: the layer, and the row of cells, that vary most."""
    sites = as_rows(sites)
    x, y = _core(model.x_edges), _core(model.y_edges)
    rho = np.where(model.air, np.nan, model.resistivity)
    rows, columns = model.columns_at(_middles(x), _middles(y))
    top = model.z_edges[model.air.all(axis=(1, 2)).sum()]
    base = min(model.z_edges[-1], top + _DEEPEST * max(np.ptp(x), np.ptp(y)))
    shown = np.ma.masked_invalid(rho[: np.searchsorted(model.z_edges, base), rows][:, :, columns])
    panels = Views(axes, np.r_[sites[:, 0], x], np.r_[sites[:, 1], y], shown.compressed())

    log = np.ma.log(shown)
    anomaly = (log - log.mean(axis=(1, 2), keepdims=True)) ** 2
    varying = np.flatnonzero(np.ptp(log, axis=(1, 2)).filled(0))
    if varying.size:
        base = min(base, top + _BELOW * (model.z_edges[varying[-1] + 1] - top))
    layer = _middle_of_greatest(anomaly.sum(axis=(1, 2)).filled(-1))
    row = rows[_middle_of_greatest(anomaly.sum(axis=(0, 2)).filled(-1))]
    at = _middles(model.x_edges)[row]
    panels.paint(panels.plan, model.y_edges, model.x_edges, rho[layer])
    title = f"at a depth of {panels.length(_middles(model.z_edges)[layer])}"
    turned = f"; x points to {model.rotation:g}°" if model.rotation else ""
    panels.finish_plan(title + turned, sites, at)
    panels.paint(panels.cut, model.y_edges, model.z_edges, rho[:, row])
    panels.finish_cut(at, top, base, sites, model.z_edges[model.ground_level(*sites.T)])


def _core(edges: Floats) -> Floats:
    """Without the padding at both ends."""
    widths = np.diff(edges)
    fine = np.flatnonzero(widths <= _PADDING * np.median(widths))
    return edges[fine[0] : fine[-1] + 2]


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _middle_of_greatest(values: Floats) -> int:
    """Of several that are the greatest, as within one body, the index of the middle one."""
    greatest = np.flatnonzero(np.isclose(values, values.max()))
    return int(greatest[greatest.size // 2])
