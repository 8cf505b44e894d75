"""A gridded volume, cut along y."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from mtinv._types import Floats
from mtinv.earth import GriddedSection
from mtinv.earth.volume import GriddedVolume
from mtinv.plot import _section, _style


def cut(axes: Axes, model: GriddedVolume, sites: Floats, draws: Sequence[GriddedVolume]) -> None:
    """The drawing of this kind: the cells at x = 0, or the nearest that there are."""
    column, _ = model.columns_at(0, 0)
    rho = np.where(model.air, np.nan, model.resistivity)[:, column]
    top = model.z_edges[0]
    flat = GriddedSection(model.y_edges, model.z_edges - top, np.nan_to_num(rho, nan=1.0))
    window = _section.Window(flat, sites, None)
    y, z = model.y_edges / window.unit, model.z_edges / window.unit
    cells = axes.pcolormesh(y, z, rho, norm="log", cmap=_style.RESISTIVITY_COLOURS, rasterized=True)
    _style.colour_bar(cells, axes, _style.RESISTIVITY)
    name = "km" if window.unit > 1 else "m"
    bottom = min(window.bottom + top, model.z_edges[-1])
    axes.set(xlim=(window.left / window.unit, window.right / window.unit))
    axes.set(
        ylim=(bottom / window.unit, z[0]), xlabel=f"y ({name}), at x = 0", ylabel=f"z ({name})"
    )
