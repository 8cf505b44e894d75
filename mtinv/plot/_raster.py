"""Panels painted straight to a small PNG file.

matplotlib's artists take longer for a station's figure than its fit does. Its renderer alone takes
a tenth of that time, if each word is set only once. Positions here are pixels from the lower left.
"""

from collections.abc import Sequence
from functools import cache, lru_cache, singledispatch
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgb
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform
from numpy.typing import ArrayLike, NDArray

from mtinv._types import Floats
from mtinv.plot import _png, _style
from mtinv.plot._fonts import add_fallbacks
from mtinv.plot._sketch import BAR_WIDTH, EDGE_WIDTH, Area, Dots, Line, Mark, Panel, Scale

_POINT = _style.DPI / 72  # pixels
_TICK, _GAP = 6, 5  # pixels: a tick's length, and the space between it, its number and the title
_KEY, _ROW = 32, 20  # pixels: the width of a legend's sample, and the height of its rows
_FAR = 1e5  # pixels beyond any figure, to which infinite positions are brought
_DOTS = (1, 1.65)  # points of ink and of paper in a dotted line
_WIDEST_LETTER = 2  # em
_COARSER = 8  # levels of red, green or blue that share their nearest colour
_AS_GIVEN = IdentityTransform()
# Each ink's strengths. These 16 colours take half a byte a pixel, and still give soft edges.
_TINTS = {
    "white": (1,),
    _style.DATA: (0.1, 0.4, 0.7, 1),
    _style.FIT: (0.25, 0.6, 1),
    _style.BAND: (0.25, 0.6, 1),
    _style.SECOND: (0.4, 0.85),
    _style.THIRD: (0.4, 0.85),
    _style.DARK_BAND: (1,),
}
_COLOURS = bytes(
    round(255 * (1 - strength * (1 - part)))
    for ink, strengths in _TINTS.items()
    for strength in strengths
    for part in to_rgb(ink)
)

_Renderer: Any = RendererAgg  # It has no annotations.
_Pixels = NDArray[np.uint8]


def png(size: tuple[float, float], title: str, panels: Sequence[Panel]) -> bytes:
    """The figure of a `size` in inches, as `mtinv.plot._sketch.draw` would give it."""
    with _style.house_style():
        canvas = _Canvas(*(round(inches * _style.DPI) for inches in size))
        for panel in panels:
            _Frame(canvas, panel).paint()
        heading = _lettering(title, "large")
        canvas.stamp(heading, canvas.size * (0.5, _style.TITLE_TOP), anchor=(0.5, 1))
        return canvas.png()


def _lettering(words: str, size: float | str) -> _Pixels:
    """Black RGBA pixels. All of one size are equally high, so that their baselines agree."""
    text = Text(text=words, fontsize=size)
    add_fallbacks(text)
    font = text.get_fontproperties()
    em = font.get_size_in_points() * _POINT
    # Setting the words once, with room to spare, is quicker than measuring them first.
    renderer = _Renderer(round(_WIDEST_LETTER * em * (len(words) + 1)), round(1.3 * em), _style.DPI)
    renderer.draw_text(renderer.new_gc(), 1, round(em), words, font, 0)
    pixels = np.asarray(renderer.buffer_rgba())
    last = np.flatnonzero(pixels[..., 3].any(axis=0)).max(initial=0)
    return pixels[:, : last + 2].copy()


_word = lru_cache(maxsize=1024)(_lettering)


@cache
def _nearest_colours() -> _Pixels:
    """The index in `_COLOURS` for each coarse level of red, green and blue."""
    levels = np.arange(_COARSER // 2, 256, _COARSER)
    parts = np.frombuffer(_COLOURS, np.uint8).reshape(-1, 3).T
    red, green, blue = (levels[:, None] - parts[:, None]) ** 2  # each (levels, colours)
    return (red[:, None, None] + green[:, None] + blue).argmin(axis=-1).astype(np.uint8)


# Fresh memory costs more than clearing. The house style lets one thread paint at a time.
_paper = lru_cache(maxsize=1)(_Renderer)


class _Canvas:
    """White paper. Nothing is painted outside `clip`, where that is set."""

    def __init__(self, width: int, height: int) -> None:
        self.size = np.array([width, height])
        self.clip: Bbox | None = None
        self._renderer = _paper(width, height, _style.DPI)
        np.asarray(self._renderer.buffer_rgba()).fill(255)

    def _pen(self, colour: str, width: float) -> Any:
        pen = self._renderer.new_gc()
        pen.set_foreground(colour)
        pen.set_linewidth(width)
        pen.set_clip_rectangle(self.clip)
        return pen

    def line(self, points: ArrayLike, colour: str, width: float, *, dotted: bool = False) -> None:
        pen = self._pen(colour, width)
        pen.set_dashes(0, _DOTS if dotted else None)
        self._renderer.draw_path(pen, Path(points), _AS_GIVEN)

    def strokes(self, starts: Floats, ends: Floats, colour: str, width: float) -> None:
        """Straight lines between pairs of points, each of shape (n, 2)."""
        points = np.stack([starts, ends], axis=1).reshape(-1, 2)
        path = Path(points, np.tile([Path.MOVETO, Path.LINETO], len(starts)))
        pen = self._pen(colour, width)
        pen.set_snap(True)
        self._renderer.draw_path(pen, path, _AS_GIVEN)

    def fill(self, points: ArrayLike, colour: str, opacity: float) -> None:
        ink = (*to_rgb(colour), opacity)
        self._renderer.draw_path(self._pen(colour, 0), Path(points), _AS_GIVEN, ink)

    def dots(self, points: Floats, look: Dots) -> None:
        marker = MarkerStyle(look.marker)
        shape = marker.get_path(), marker.get_transform() + Affine2D().scale(look.size * _POINT)
        pen = self._pen(look.colour, EDGE_WIDTH if look.is_hollow else 1)
        ink = None if look.is_hollow else to_rgb(look.colour)
        self._renderer.draw_markers(pen, *shape, Path(points), _AS_GIVEN, ink)

    def stamp(self, pixels: _Pixels, at: ArrayLike, anchor: tuple[float, float]) -> None:
        """`anchor` is the place in the pixels that goes to `at`, as shares of their sides."""
        x, y = np.round(at - np.multiply(anchor, pixels.shape[1::-1]))
        self._renderer.draw_image(self._renderer.new_gc(), x, y, pixels[::-1].copy())

    def png(self) -> bytes:
        pixels = np.asarray(self._renderer.buffer_rgba())
        inked = np.flatnonzero(pixels.view(np.int32) != -1)  # White has all its bits set.
        red, green, blue, _ = (pixels.reshape(-1, 4).take(inked, axis=0) // _COARSER).T
        indices = np.zeros(pixels.shape[:2], np.uint8)
        indices.ravel()[inked] = _nearest_colours()[red, green, blue]
        return _png.of_16_colours(indices, _COLOURS, _style.DPI)


class _Frame:
    """A panel on a canvas."""

    def __init__(self, canvas: _Canvas, panel: Panel) -> None:
        self._canvas = canvas
        self._panel = panel
        corner, sides = np.reshape(panel.box, (2, 2))
        self._low, self._high = np.round(canvas.size * [corner, corner + sides])
        self._scales = panel.x, panel.y
        self._look: Any = matplotlib.rcParams

    def _pixels(self, axis: int, values: ArrayLike) -> Floats:
        scale = self._scales[axis]
        values = np.concatenate([scale.limits, values])
        with np.errstate(divide="ignore", invalid="ignore"):
            along = np.log(values) if scale.ticks is None else values
        share = (along[2:] - along[0]) / (along[1] - along[0])
        return np.clip(self._low[axis] + share * (self._high - self._low)[axis], -_FAR, _FAR)

    def _points(self, x: ArrayLike, y: ArrayLike) -> Floats:
        return np.column_stack([self._pixels(0, x), self._pixels(1, y)])

    def paint(self) -> None:
        canvas = self._canvas
        for axis in range(2):
            self._axis(axis)
        canvas.clip = Bbox([self._low, self._high])
        places: list[Floats] = []
        for mark in self._panel.marks:
            if (bars := getattr(mark, "bars", None)) is not None:
                below, above = mark.y + np.multiply(bars, [[-1], [1]])
                ends = self._points(mark.x, below), self._points(mark.x, above)
                canvas.strokes(*ends, mark.colour, BAR_WIDTH)
                places += ends
            places.append(self._points(mark.x, mark.y))
            _paint(mark, canvas, places[-1])
        if self._panel.labelled:
            self._legend(places)
        canvas.clip = None
        canvas.line(_outline(self._low, self._high), "black", self._look["axes.linewidth"])

    def _axis(self, axis: int) -> None:
        """Its grid, ticks, numbers and title."""
        canvas, scale, look = self._canvas, self._scales[axis], self._look
        values, numbers = _ticks(scale)
        feet = np.tile(self._low, (len(values), 1))
        feet[:, axis] = self._pixels(axis, values)
        outward = -np.eye(2)[1 - axis]
        heads = feet - outward * (self._high - self._low)
        canvas.strokes(feet, heads, look["grid.color"], look["grid.linewidth"])
        canvas.strokes(feet, feet + _TICK * outward, "black", look["axes.linewidth"])
        if not scale.is_numbered:
            return
        anchor = (1, 0.5) if axis else (0.5, 1)
        words = [_word(number, look["font.size"]) for number in numbers]
        for word, foot in zip(words, feet, strict=True):
            canvas.stamp(word, foot + (_TICK + _GAP) * outward, anchor)
        room = max((word.shape[axis] for word in words), default=0)
        middle = np.where(outward, self._low, (self._low + self._high) / 2)
        title = np.rot90(_word(scale.title, look["font.size"]), axis)
        canvas.stamp(title, middle + (_TICK + 2 * _GAP + room) * outward, anchor)

    def _legend(self, places: list[Floats]) -> None:
        marks, canvas = self._panel.labelled, self._canvas
        words = [_word(mark.label, self._look["legend.fontsize"]) for mark in marks]
        widths = np.array([_KEY + 2 * _GAP + word.shape[1] for word in words])
        # The left end of each entry, from the legend's lower left corner.
        if self._panel.is_low:
            entries = np.column_stack([widths.cumsum() - widths, np.full(len(marks), _ROW / 2)])
            size = np.array([widths.sum(), _ROW])
            corner = self._high - size - 1
        else:
            entries = np.outer(np.arange(len(marks))[::-1] + 0.5, (0, _ROW))
            size = np.array([widths.max(), _ROW * len(marks)])
            corner = self._emptiest(size, places)
        canvas.fill(_outline(corner, corner + size), "white", self._look["legend.framealpha"])
        for mark, word, left in zip(marks, words, corner + entries, strict=True):
            _paint(mark, canvas, left + _sample(mark))
            canvas.stamp(word, left + np.array([_KEY + _GAP, 0]), anchor=(0, 0.5))

    def _emptiest(self, size: Floats, places: list[Floats]) -> Floats:
        """The lower left of the box of this size, in a corner, that hides least of the marks."""
        shares = np.linspace(0, 1, 8)[:, None, None]
        points = np.concatenate([
            (each[:-1] + shares * np.diff(each, axis=0)).reshape(-1, 2) for each in places
        ])  # fmt: skip
        corners = _outline(self._low + 2 * _GAP, self._high - 2 * _GAP - size)[[2, 3, 0, 1], None]
        hidden = ((points > corners) & (points < corners + size)).all(axis=-1).sum(axis=1)
        return corners[hidden.argmin(), 0]


def _outline(low: Floats, high: Floats) -> Floats:
    """A box's corners, anticlockwise from the lower left and back to it."""
    return np.where([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], high, low)


def _ticks(scale: Scale) -> tuple[list[float], list[str]]:
    low, high = sorted(scale.limits)
    if scale.ticks is not None:
        values = [value for value in scale.ticks if low <= value <= high]
        return values, [f"{value:zg}".replace("-", "−") for value in values]
    offered = _style.log_locator((low, high), scale.most).tick_values(low, high)
    values = [value for value in offered if low <= value <= high]
    return values, list(map(_style.plain_number, values))


@singledispatch
def _paint(mark: Any, canvas: _Canvas, points: Floats) -> None:
    """A line, and below the other marks."""
    canvas.line(points, mark.colour, mark.width, dotted=mark.is_dotted)


@_paint.register
def _paint_dots(mark: Dots, canvas: _Canvas, points: Floats) -> None:
    canvas.dots(points, mark)


@_paint.register
def _paint_area(mark: Area, canvas: _Canvas, points: Floats) -> None:
    canvas.fill(points, mark.colour, mark.opacity)


def _sample(mark: Mark) -> Floats:
    """The points that stand for a mark in a legend, from the left end of its entry."""
    samples = {
        Line: [(_GAP, 0), (_KEY, 0)],
        Dots: [((_GAP + _KEY) / 2, 0)],
        Area: [(_GAP, -_GAP), (_KEY, -_GAP), (_KEY, _GAP), (_GAP, _GAP)],
    }
    return np.array(samples[type(mark)])
