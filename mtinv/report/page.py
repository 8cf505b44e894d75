"""One HTML file with an index and a part for each station, which needs no other file or script."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mtinv._text import printable
from mtinv._version import __version__
from mtinv.report.blocks import Block, Table


@dataclass(frozen=True)
class Part:
    """A heading with what stands under it. `figures` maps captions to PNG files."""

    title: str
    blocks: Sequence[Block] = ()
    warnings: Sequence[str] = ()
    figures: Sequence[tuple[str, Path]] = ()


def render(overview: Part, index: Table | None, parts: Iterable[Part]) -> Iterator[str]:
    """The page, piece by piece, so that only one figure is in memory at a time.

    The first cell of each row of `index` links to the part of the same number.
    """
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mtinv.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"inline": _inline, "printable": printable}
    template = environment.get_template("report.html")
    return template.generate(overview=overview, index=index, parts=parts, version=__version__)


def _inline(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()
