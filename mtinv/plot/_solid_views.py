"""The two panels in which a 3-D model is drawn: a plan, and a cut along y."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm

from mtinv._types import Floats
from mtinv.plot import _style

_MARGIN = 0.1  # of the width, on each side
_SLIMMEST = 0.6  # the least ratio of the plan's sides
_BARE = 1000.0  # metres, for a model that shows no size
_PIXELS = 500


class Views:
    """Both panels, in the place of one, with one scale of colours.

    Attributes:
        x, y: the positions in metres that the plan shows, close enough for a picture.
        unit: the metres in one unit of the axes.
    """

    def __init__(self, axes: Axes, x: Floats, y: Floats, resistivity: Floats) -> None:
        """All of `x` and `y` are in view, and all of `resistivity` on the scale."""
        x, y = (each if each.size else np.zeros(1) for each in (x, y))
        width = max(np.ptp(x), np.ptp(y)) or _BARE
        self.x, self.y = _padded(x, width), _padded(y, width)
        self.unit, self._name = _style.length_unit(width)
        self._norm = LogNorm(resistivity.min() / 1.5, resistivity.max() * 1.5)
        axes.set_axis_off()
        self.plan = axes.inset_axes((0.0, 0.0, 0.42, 0.92))
        self.cut = axes.inset_axes((0.52, 0.0, 0.44, 0.92))
        colours = ScalarMappable(self._norm, _style.RESISTIVITY_COLOURS)
        scale = axes.inset_axes((0.975, 0.0, 0.02, 0.92))
        _style.log_ticks(axes.figure.colorbar(colours, scale, label=_style.RESISTIVITY).ax.yaxis)

    def paint(self, panel: Axes, y: Floats, other: Floats, resistivity: Floats) -> None:
        """Cells (other, y), by their edges or their middles. What is not finite stays blank."""
        panel.pcolormesh(
            y / self.unit, other / self.unit, np.ma.masked_invalid(resistivity), norm=self._norm,
            cmap=_style.RESISTIVITY_COLOURS, rasterized=True,
        )  # fmt: skip

    def line(self, panel: Axes, y: Any, other: Any, **look: Any) -> None:
        panel.plot(np.asarray(y) / self.unit, np.asarray(other) / self.unit, **look)

    def length(self, metres: float) -> str:
        return f"{metres / self.unit:z.4g} {self._name}"

    def finish_plan(self, title: str, sites: Floats, cut_at: float) -> None:
        self.plan.axhline(cut_at / self.unit, color="black", lw=0.7, ls="-.")
        self.line(self.plan, sites[:, 1], sites[:, 0], marker="v", **_sites_look(sites))
        self.plan.set(xlim=self.y[[0, -1]] / self.unit, ylim=self.x[[0, -1]] / self.unit)
        self.plan.set(xlabel=f"y ({self._name})", ylabel=f"x ({self._name})", aspect="equal")
        self.plan.set_title(title, fontsize=9)

    def finish_cut(self, at: float, top: float, base: float, sites: Floats, ground: Floats) -> None:
        """With those of the sites that lie on the cut; `ground` is the depth of each."""
        on_cut = np.abs(sites[:, 0] - at) < 0.01 * np.ptp(self.x)
        self.line(self.cut, sites[on_cut, 1], ground[on_cut], marker=7, **_sites_look(sites))
        depths = np.array([base, top - 0.05 * (base - top)])
        self.cut.set(xlim=self.y[[0, -1]] / self.unit, ylim=depths / self.unit)
        self.cut.set(xlabel=f"y ({self._name})", ylabel=f"depth ({self._name})")
        self.cut.set_title(f"cut at x = {self.length(at)}; axes not to one scale", fontsize=9)


def as_rows(sites: Floats) -> Floats:
    """x and y (n, 2) of sites that may be plain numbers along y."""
    return sites if sites.ndim == 2 else np.column_stack([np.zeros(sites.size), sites])


def _padded(at: Floats, width: float) -> Floats:
    half = max(np.ptp(at), _SLIMMEST * width) / 2 + _MARGIN * width
    return (at.min() + at.max()) / 2 + np.linspace(-half, half, _PIXELS)


def _sites_look(sites: Floats) -> dict[str, Any]:
    size = 6 if len(sites) < 50 else 3.5
    return {"ls": "", "color": "black", "mec": "white", "mew": 0.4, "ms": size, "zorder": 5}
