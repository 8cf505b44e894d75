"""One HTML file with an index and a part for each station, which needs no other file or script."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from mtinv._text import printable
from mtinv._version import __version__
from mtinv.report.blocks import Block, Table


@dataclass(frozen=True)
class Part:
    """A heading with what stands under it. `figures` are captions, each with a PNG file or
    its content."""

    title: str
    blocks: Sequence[Block] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[tuple[str, Path | bytes]] = ()


def render(overview: Part, index: Table | None, parts: Iterable[Part]) -> Iterator[str]:
    """The page, piece by piece, so that only one figure is in memory at a time.

    The first cell of each row of `index` links to the part of the same number.
    """
    template = _environment().get_template("report.html")
    return template.generate(overview=overview, index=index, parts=parts, version=__version__)


def fragment(part: Part) -> str:
    """One part, to stand in a notebook."""
    return _environment().get_template("fragment.html").render(part=part)


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mtinv.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"inline": _inline, "printable": printable}
    return environment


def _inline(png: Path | bytes) -> str:
    content = png if isinstance(png, bytes) else png.read_bytes()
    return "data:image/png;base64," + base64.b64encode(content).decode()
