"""The look that all figures share. They are made without pyplot, so they need no screen."""

import io
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mtinv._text import printable
from mtinv.plot._fonts import add_fallbacks

SEA = "#cfe6f2"
RESISTIVITY_COLOURS = "plasma_r"  # conductors warm
PHASE_COLOURS = "plasma"  # high phases, as above a conductor, warm
DATA, FIT, BAND, SECOND, THIRD = "#222222", "#c1272d", "#3b7ea1", "#2a9d6f", "#b8860b"
DARK_BAND = "#12394d"

DPI = 120
TITLE_TOP = 0.98  # as a share of the figure's height

RHO_A = "apparent resistivity (Ωm)"
RESISTIVITY = "resistivity (Ωm)"
PERIOD = "period (s)"
PHASE = "phase (°)"

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.linewidth": 0.7,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.5,
    "text.parse_math": False,  # so that a name with dollar signs stays text
    "text.usetex": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.use_mathtext": False,
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_Arguments = ParamSpec("_Arguments")
_drawing = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """One thread at a time, because all share matplotlib's settings."""
    with _drawing, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `add_fallbacks` says it once.
        yield


def styled(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, Figure]:
    """`draw` in the house style, leaving the user's own settings as they are."""

    @wraps(draw)
    def in_style(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Figure:
        with house_style():
            figure = draw(*arguments, **options)
            add_fallbacks(figure)
        return figure

    return in_style


class _ShownFigure(Figure):
    """A notebook shows a plain `Figure` only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        with house_style():
            self.savefig(buffer, format="png")  # Unlike `png`, it leaves pyplot its canvas.
        return buffer.getvalue()


def new_figure(width: float, height: float, *, constrained: bool = True) -> Figure:
    """A figure of this size in inches. A layout that is not constrained draws twice as fast."""
    figure = _ShownFigure((width, height), dpi=DPI, layout="constrained" if constrained else None)
    FigureCanvasAgg(figure)
    return figure


def one_panel(ax: Axes | None, width: float, height: float) -> tuple[Figure, Axes]:
    """The user's axes with their whole figure; or else a new figure of this size in inches."""
    if ax is not None:
        return ax.figure.figure, ax  # The first may be a subfigure.
    figure = new_figure(width, height)
    return figure, figure.add_subplot()


def label(name: str, longest: int = 60) -> str:
    """A user's name, fit for a title."""
    name = printable(name)
    return name if len(name) <= longest else name[: longest - 1] + "…"


def length_unit(span: float) -> tuple[float, str]:
    """The metres in the unit that suits an axis of this length, and its name."""
    return (1e3, "km") if span >= 3000 else (1.0, "m")


def log_locator(limits: Any, most: int) -> ticker.Locator:
    """What places at `most` so many numbers on a logarithmic axis."""
    decades = np.ptp(np.log10(limits))
    if decades < 0.7:
        return ticker.MaxNLocator(max(2, most // 2), steps=[1, 2, 5, 10])
    steps = (1, 2, 5) if 4 * decades < most else (1, 3) if decades < 1.7 else (1,)
    return ticker.LogLocator(subs=steps, numticks=99 if steps[1:] else most)


def log_ticks(axis: Axis, most: int = 9) -> None:
    """Plain numbers on a logarithmic axis whose limits are set."""
    axis.set_major_locator(log_locator(axis.get_view_interval(), most))
    axis.set_major_formatter(ticker.FuncFormatter(plain_number))
    axis.set_minor_locator(ticker.NullLocator())


def log_axis(axes: Axes, which: str, title: str, limits: Any = None, most: int = 9) -> None:
    """Make the axis "x" or "y" logarithmic, with its title and at `most` so many numbers."""
    axes.set(**{f"{which}scale": "log", f"{which}label": title})
    if limits is not None:
        axes.set(**{f"{which}lim": limits})
    log_ticks(getattr(axes, f"{which}axis"), most)


def periods_down(axes: Axes, period: Any, margin: float, most: int = 9) -> None:
    """Periods that grow downward, as depth does. `margin` is a factor."""
    log_axis(axes, "y", PERIOD, (np.nanmax(period) * margin, np.nanmin(period) / margin), most)


def colour_bar(cells: Any, beside: Any, title: str, most: int = 9, **look: Any) -> None:
    """`beside` is one panel or several. A logarithmic scale gets plain numbers."""
    bar = cells.axes.figure.colorbar(cells, ax=beside, label=title, **{"pad": 0.015, **look})
    if isinstance(cells.norm, LogNorm):
        log_ticks(bar.ax.yaxis, most)


def name_sites(axes: Any, at: Iterable[float], names: Iterable[str]) -> None:
    axes.set_xticks(list(at), [label(name, 12) for name in names], rotation=90, fontsize=7)


def arrows_title(parkinson: bool) -> str:
    return f"Induction arrows ({'Parkinson' if parkinson else 'Wiese'})"


def plain_number(value: float, position: int | None = None) -> str:
    if 1e-3 <= value < 1e5 or value <= 0:
        return f"{value:g}"
    factor, power = f"{value:.3e}".split("e")
    return f"{float(factor):g}·10".removeprefix("1·") + str(int(power)).translate(_RAISED)


def png(figure: Figure) -> bytes:
    """The figure as a PNG file."""
    buffer = io.BytesIO()
    with house_style():
        # `savefig` would go through a figure twice if its layout is constrained.
        FigureCanvasAgg(figure).print_png(buffer)  # type: ignore[no-untyped-call]
    return buffer.getvalue()
