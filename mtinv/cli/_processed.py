"""Where ``mtinv process`` puts its stations."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import mtinv
from mtinv.cli import _console
from mtinv.cli._options import UsageError

if TYPE_CHECKING:
    from mtinv.processing import Processed

_STATION_FILES = (".edi", ".xml")

Tensors = dict[str, dict[str, Any]]
"""The columns of T and of W."""


class Target:
    """Where the stations go: nowhere, into one file, or into a folder with a report."""

    def __init__(self, out: Path | None, *, has_base: bool, plots: bool) -> None:
        self._out, self._letters, self._plots = out, "TW" * has_base, plots
        self._is_file = bool(out and out.suffix and not out.is_dir())
        self._files: dict[str, Path] = {}
        self._written: list[Path] = []
        self._parts: list[Any] = []
        if out and self._is_file:
            if out.suffix.lower() not in _STATION_FILES:
                raise UsageError(
                    f"--out is {str(out)!r}, but must name a .edi or .xml file, or a folder"
                )
            from mtinv.io._ownership import claim

            for path in (out, *self._tensor_files(out).values()):
                claim.current().check(path)

    def _tensor_files(self, path: Path) -> dict[str, Path]:
        return {letter: path.with_name(f"{path.stem}-{letter}.csv") for letter in self._letters}

    def prepare(self, names: list[str]) -> None:
        from mtinv._results import folder
        from mtinv.io._names import distinct_stems

        if not (out := self._out):
            return
        if self._is_file:
            if len(names) > 1:
                raise UsageError(
                    f"--out is one file, but there are {len(names)} stations; name a folder"
                )
            self._files = {names[0]: out}
            return
        self._files = {
            n: out / f"{stem}.edi" for n, stem in zip(names, distinct_stems(names), strict=True)
        }
        paths = [
            each
            for path in self._files.values()
            for each in (path, self._xml(path), *self._tensor_files(path).values())
        ]
        folder.prepare(out, *(path.relative_to(out).as_posix() for path in paths))

    def _xml(self, path: Path) -> Path:
        """In a folder of its own, so that other verbs read each station once."""
        return path.parent / "xml" / f"{path.stem}.xml"

    def write(self, found: "Processed", tensors: Tensors) -> Path | None:
        from mtinv._results import view_of
        from mtinv.io.columns import write_columns

        if not (path := self._files.get(found.station.name)):
            return None
        mtinv.write(found.station, path)
        self._written.append(path)
        for letter, table in tensors.items():
            self._written.append(self._tensor_files(path)[letter])
            write_columns(self._written[-1], table)
        if not self._is_file:
            self._xml(path).parent.mkdir(exist_ok=True)
            mtinv.write(found.station, self._xml(path))
            self._parts += [view_of(found).part()] if self._plots else []
        return path

    def finish(self, failed: list[str], *, aside: bool) -> None:
        from mtinv._results import folder
        from mtinv.report import page
        from mtinv.report.blocks import Table

        if self._out and self._parts:
            first, *others = self._parts
            if others or failed:
                rows = tuple((each.title, str(len(each.warnings))) for each in self._parts)
                index = Table(("station", "warnings"), rows, text_columns=(0,))
                pieces = page.render(
                    page.Part("Processed stations", (), failed), index, self._parts
                )
            else:
                pieces = page.render(first, None, ())
            self._written.append(folder.report_in(self._out))
            folder.write_page(self._written[-1], pieces)
        if not aside:
            names = ", ".join(map(str, self._written))
            _console.say(f"Written: {names}" if self._out else "Nothing is written without --out.")
