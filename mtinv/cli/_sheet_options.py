"""The options by which `fit` and `show` read field sheets."""

from pathlib import Path
from typing import Annotated

from mtinv.cli._options import option

Base = Annotated[Path | None, option("TABLE", "A magnetic base station's record, to subtract.")]
Line = Annotated[str | None, option("NAME", "The line to take, of a table that holds several.")]
Spacing = Annotated[float | None, option("METRES", "Between stations that are only numbered.")]
Dates = Annotated[str | None, option("ORDER", "dmy, mdy or ymd, where the tables leave it open.")]

OF_PROFILES = ("base", "line", "spacing", "dates")
