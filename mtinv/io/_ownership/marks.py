"""Telling by its content that mtinv wrote a file which no ledger lists.

Such files come from Python calls, from folders of format 1, and from copies of a folder that left
its hidden files behind.
"""

import re
from pathlib import Path

_START = 4096  # bytes at either end of a file, within which its mark lies

_NUMBER = rb"[ -]\d\.\d{14}E[-+]\d\d"
_VOLUME = rb"\A# 3-D model written by mtinv\n"
_MARKS = {
    ".edi": rb'\A>HEAD\n(?:  .*\n)*?  PROGVERS="mtinv \d',
    ".xml": rb"<CreatingApplication>mtinv \d",
    ".vtk": rb"\A# vtk DataFile Version 3.0\nmtinv ",
    ".toml": rb"\A# Written by mtinv\.",
    ".html": rb"<footer>Made by mtinv \d",
    ".ws": _VOLUME,
    # ModEM's 2-D models have no room for a comment, but no other program writes so many digits.
    ".rho": rb"\A\d+ \d+ LOGE\n" + _NUMBER + rb"\s|" + _VOLUME,
    # From matplotlib or mtinv, at our 120 dots an inch, which is 0x1274 a metre.
    ".png": rb"(?s)\A\x89PNG.*Software\0(?:Matplotlib|mtinv).*pHYs\0\0\x12\x74",
    ".csv": (
        rb"\A(?:station,period_s,(?:rho_\w\w_ohm_m|z\w\w_re_ohm|tz\w_re),"  # convert
        rb"|period,xx_re,xx_im,xx_error,"  # process
        rb"|site,period\w*,.*skew"  # distortion
        rb"|site,x_m,y_m,latitude,longitude,rms,"  # invert3d
        rb"|y_m,[\w.]+_(?:mv|nt|percent|deg)\b"  # synth, of profiles
        rb"|# A synthetic recording)"
    ),
}
_IN_A_COMMENT = rb"\A(?:.*\n){0,2}(?:[#!%]|TITLE:) *mtinv \d"  # data of inversion programs

_VERB_OF_RESULT = {
    "SoundingFit": "invert",
    "ProfileFit": "invert2d",
    "VolumeFit": "invert3d",
    "ModelFit": "fit",
    "Ladder": "distortion",
    "Events": "hea",
    "Design": "design",
    "Detection": "detect",
    "Validation": "validate",
}
_VERB_OF_TEXT = {
    "summary.csv": ("invert", rb"\Aname,file,result,latitude,.*,warnings\n"),
    "response.csv": (
        "forward",
        rb"\A(?:period_s,(?:y_m,rho_te|latitude,longitude),|y_m,[\w.]+_(?:mv|nt|percent)\b)",
    ),
    "truth.json": ("synth", rb'\A\{"synthetic": true, "mtinv_version"'),
}

MAIN_FILES = (
    *_VERB_OF_TEXT,
    *("section.nc", "fit.nc", "distortion.nc", "hea.nc", "design.nc", "detection.nc"),
    *("validation.nc", "volume.nc"),
)
"""One of these is in the folder of every finished run."""


def is_marked(path: Path) -> bool:
    """Whether the file looks as only mtinv writes it."""
    if verb_of(path):
        return True
    mark = _MARKS.get(path.suffix.lower(), _IN_A_COMMENT)
    return bool(re.search(mark, _ends(path)))


def verb_of(path: Path) -> str:
    """The command whose result a file is; empty if it is none, or shows no particular one."""
    if path.name in _VERB_OF_TEXT:
        verb, mark = _VERB_OF_TEXT[path.name]
        return verb if re.search(mark, _ends(path)) else ""
    if path.suffix == ".nc":
        attributes = netcdf_attributes(path) or {}
        return _VERB_OF_RESULT.get(str(attributes.get("mtinv_type")), "")
    return ""


def netcdf_attributes(path: Path) -> dict[str, object] | None:
    """Those of the root, or None if the file does not open as NetCDF."""
    start = _ends(path)
    if start.startswith(b"CDF"):  # the classic format, which mtinv does not write
        return {}
    if not start.startswith(b"\x89HDF"):
        return None
    import h5py

    try:
        with path.open("rb") as file, h5py.File(file, "r") as root:
            return dict(root.attrs)
    except (OSError, KeyError, ValueError, RuntimeError):
        return None


def _ends(path: Path) -> bytes:
    """The start of an ordinary file, and its end."""
    if path.is_symlink() or not path.is_file():
        return b""
    with path.open("rb") as file:
        start = file.read(_START)
        file.seek(max(len(start), path.stat().st_size - _START))
        return start + file.read()
