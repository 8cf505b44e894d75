"""The drawing of the kind ``anisotropic``."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from mtinv._types import Floats
from mtinv.earth.anisotropic import AnisotropicEarth
from mtinv.plot import _kinds, _style

_VISIBLE = 1.05  # the least ratio whose two lines can be told apart


def layers(
    axes: Axes, model: AnisotropicEarth, sites: Floats, draws: Sequence[AnisotropicEarth]
) -> None:
    """Both effective resistivities against depth, with each anisotropic layer's strike."""
    depths = _kinds.depth_range(model.thickness)
    for draw in draws:
        for values in draw.effective()[:2]:
            _kinds.steps(axes, values, draw.thickness, depths, **_kinds.DRAWS)
    low, high, strike = model.effective()
    for values, style, label in ((low, "-", "along strike"), (high, "--", "across strike")):
        _kinds.steps(axes, values, model.thickness, depths, color=_style.FIT, ls=style, label=label)
    edges = np.r_[depths[0], np.cumsum(model.thickness), depths[1]]
    for n in np.flatnonzero(high > _VISIBLE * low):
        rho, depth = np.sqrt([low[n] * high[n], edges[n] * edges[n + 1]])
        axes.text(rho, depth, f"N{round(strike[n]) % 180}°E", ha="center", va="center")
    _kinds.finish_layers(axes, depths)
    axes.legend()
