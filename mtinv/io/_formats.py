"""The one table of formats: how each is recognised, what it holds, and what reads it."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mtinv import _checks
from mtinv.errors import FileError, InputError, collecting_warnings
from mtinv.io._source import FilePath
from mtinv.io.text import MAX_BYTES, read_text

TABLE = "table"
STATIONS, RESPONSE, MODEL, PART, OTHER = "stations", "response", "model", "part", "other"

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_SEARCHED = 200_000  # Characters at the start of a file in which its signature must lie.
_LINE = r"^[^\S\n]*"
_FORMAT = _LINE + r"format *:[^\S\n]*"
_FIRST = r"\A(?:[^\S\n]*(?:#.*)?\n){0,20}[^\S\n]*"
_SCALE = r"[ \t]+(LOGE|LOG10|LINEAR)\b"

_START = 512  # Bytes that hold the mark of every binary format.
_HDF5 = b"\x89HDF\r\n\x1a\n"
_MARKS = {
    "table": rb"PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|xl/|mimetype)|\xd0\xcf\x11\xe0",
    "archive": rb"PK\x03\x04|\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\x00 ]",
    "document": rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*",
    "hdf5": rb"CDF[\x01\x02\x05]|MATLAB \d\.\d MAT-file",
    "array": rb"\x93NUMPY",
    "recording": rb"DATA FILE:.*VERSIONID: *MTACQ",  # EMI's MT-1
}
# Metronix, Zonge, Phoenix, LEMI and seismic loggers. Some begin with a header of text.
_RECORDINGS = re.compile(r"\.(atss?|z3d|cac|ts[2-5hl]|td_\w+|b\d{3}|bin|m(ini)?seed|sac)")
_RECORDINGS_OR_TEXT = (".raw", ".tbl")

_USE_EDI = "give the EDI files that it was made from"
_USE_ITERATION = "give the run's .iter or startup file, which names it, as the model"
_USE_SAMPLES = (
    "give it or its folder to `mtinv process`, which reads Zonge, Phoenix, Metronix, Orange Box "
    "and EMI files; export others as MTH5 or as a table of samples"
)


class Format(NamedTuple):
    """A format of files.

    Attributes:
        name: what a message calls such a file.
        holds: `STATIONS`, a `RESPONSE`, a `MODEL`, a `PART` of a run, or something `OTHER`.
        signature: a pattern that is found in such a text, in any letter case.
        suffixes: extensions that mean this format where no signature is found.
        reader: the function in `mtinv.io` that gives what it holds, from its text and source.
        advice: what to do with a file that is not read.
    """

    name: str
    holds: str
    signature: str = ""
    suffixes: tuple[str, ...] = ()
    reader: str = ""
    advice: str = ""


# The first signature that is found decides.
FORMATS = {
    "edi": Format(
        "an EDI file", STATIONS, _LINE + r">[^\S\n]*(HEAD\b|=MTSECT|=DEFINEMEAS)", (".edi",),
        "_edi.reader:read",
    ),
    "xml": Format("an XML file", STATIONS, r"\A\s*<[?!a-z]", (".xml",), "_emtf.xml_reader:read"),
    "modem": Format(
        "a ModEM data file", STATIONS,
        _LINE + r">[^\S\n]*(Full|Off_Diagonal|T[EM]|Tzy|Phase|Rho_Phs|[EB][xyz]y?)_[a-z]",
        reader="_modem.reader:read",
    ),
    "z": Format(
        "a Z file", STATIONS, _LINE + r"number of channels +\d+ +number of frequencies",
        (".zmm", ".zrr", ".zss"), "_emtf.zfile:read",
    ),
    "avg": Format(
        "a Zonge AVG file", STATIONS, _LINE + r"(\$Rx\.Cmp *=|skp\s+Station\s+Freq)", (".avg",),
        "_avg:read",
    ),
    "occam2d": Format(
        "an Occam2D data file", STATIONS, _FORMAT + "OCCAM2MTDATA", (".occam", ".occam2d"),
        "_occam2d.data:read",
    ),
    "occam1d": Format(
        "a file of Occam1D", OTHER, _FORMAT + r"(EM(Data|Resp)_1|Resistivity1DMod)",
        advice="give its periods, ρa and phases as a table, or its layers as a TOML file",
    ),
    "mare2dem": Format(
        "a MARE2DEM data file", STATIONS, _FORMAT + "EMData_", (".emdata",), "_mare2dem.data:read"
    ),
    "mare2dem-response": Format(
        "a MARE2DEM response", RESPONSE, _FORMAT + "EMResp_", reader="_mare2dem.data:read"
    ),
    "hmcmt": Format("an HMCMT2D data file", STATIONS, _FORMAT + "MT2DData_", reader="_hmcmt:read"),
    "hmcmt-model": Format(
        "an HMCMT2D model", PART, _LINE + r"#? *format *: *EM2DModelFile",
        advice="give the run's data file",
    ),
    "wsinv3dmt": Format(
        "a WSINV3DMT data file", STATIONS, _LINE + r"Station_Locations?: *N-S", reader="_wsinv:read"
    ),
    "j": Format(
        "a J file", STATIONS, _LINE + r"[ZRT][XYZT][XYEM]\b[^\n,;]{0,40}\n *\d+ *$", (".j",),
        "_jfile:read",
    ),
    "occam2d-response": Format(
        "an Occam2D response", RESPONSE, suffixes=(".resp",), reader="_occam2d.data:read_response"
    ),
    "toml": Format(
        "a TOML model", MODEL, _LINE + r"""(kind *= *["']\w+["']|resistivity *= *\[)""", (".toml",)
    ),
    "modem-3d-model": Format(
        "a 3-D model of ModEM or WSINV3DMT", MODEL, _LINE + r"\d+([ \t]+\d+){2,3}" + _SCALE,
        (".ws",), reader="_modem.volume:read",
    ),
    "modem-model": Format(
        "a 2-D ModEM model", MODEL, _FIRST + r"\d+[ \t]+\d+" + _SCALE, (".rho",)
    ),
    "occam2d-model": Format(
        "an Occam2D model", MODEL, _FORMAT + "OCCAMITER", (".iter",), "_occam2d.model:read"
    ),
    "mare2dem-model": Format(
        "a MARE2DEM model", MODEL, _FORMAT + "MARE2DEM_", (".resistivity",), "_mare2dem.model:read"
    ),
    "occam2d-blocks": Format(
        "a part of an Occam2D model", PART, _FORMAT + "OCCAM2MT(MOD|SHIFT|PREJ)",
        advice=_USE_ITERATION,
    ),
    "occam2d-mesh": Format(
        "an Occam2D mesh", PART, r"^(?:[0-9A-Z]*\?[?0-9A-Z]{3,} *\n){4}", advice=_USE_ITERATION
    ),
    "mare2dem-part": Format(
        "a part of a MARE2DEM model", PART, suffixes=(".poly", ".penalty", ".settings", ".prfl"),
        advice="give the run's .resistivity file as the model, or its .emdata file as data",
    ),
    "log": Format(
        "the log of an inversion", PART, suffixes=(".logfile",),
        advice="give the run's folder, as data or as a model",
    ),
    "modem-covariance": Format(
        "a ModEM covariance file", OTHER, r"^\|.{0,40}model covariance", (".cov",),
        advice="it has neither data nor resistivities; give the run's data file",
    ),
    "femtic": Format(
        "a FEMTIC data file", OTHER,
        _FIRST + r"(N?MT2?|[VH]TF|PT|(NMT2_)?APP_RES_AND_PHS)[ \t]+\d+ *\n\s*\d+[ \t]+\d+[ \t]",
        advice=_USE_EDI,
    ),
    "ubc": Format(
        "a data file of UBC-GIF's programs", OTHER, _LINE + r"DATATYPE +MT[A-Z]\b", advice=_USE_EDI
    ),
    "vtk": Format(
        "a VTK file", OTHER, r"\A# vtk DataFile", (".vtk",),
        advice="it is for ParaView; as a model, give the .rho file of the same section",
    ),
    "logger-settings": Format(
        "a logger's settings file", OTHER, r"! *GPS switch on in field",
        advice="give its folder, with the samples, to `mtinv process`",
    ),
    "calibration": Format(
        "a Phoenix calibration", OTHER, suffixes=(".cts",),
        advice="give it to `mtinv process --response`",
    ),
    # `_binary_format` recognises the others.
    "result": Format(
        "a result of mtinv", OTHER,
        advice="open it in Python with mtinv.load, or see report.html in its folder",
    ),
    "mth5": Format("an MTH5 file", OTHER, advice="give its recordings to `mtinv process`"),
    "array": Format("a NumPy array", OTHER, advice="if it holds samples, use `mtinv process`"),
    "hdf5": Format(
        "an HDF5, NetCDF or MATLAB file of another program", OTHER,
        advice="export its stations as EDI files or as a table",
    ),
    "recording": Format("an instrument's recording", OTHER, advice=_USE_SAMPLES),
    "archive": Format("an archive", OTHER, advice="unpack it, and give the folder or its files"),
    "document": Format(
        "a picture or a document", OTHER, advice="give the numbers as a table, such as a .csv file"
    ),
}  # fmt: skip


class Writer(NamedTuple):
    """A format that stations are written in: `ONE`, `MANY`, or those of a `PROFILE`.

    `function` names the function in `mtinv.io` that makes the text. It takes the survey, the
    target and, for a profile, the strike.
    """

    holds: str
    function: str
    suffixes: tuple[str, ...] = ()


ONE, MANY, PROFILE = "one", "many", "profile"
WRITERS = {
    "edi": Writer(ONE, "_edi.writer:text", (".edi",)),
    "xml": Writer(ONE, "_emtf.xml_writer:text", (".xml",)),
    "csv": Writer(MANY, "_tabular.writer:text", (".csv",)),
    "modem": Writer(MANY, "_modem.writer:text", (".dat",)),
    "modem2d": Writer(PROFILE, "_modem.writer:profile_text"),
    "occam2d": Writer(PROFILE, "_occam2d.data:text", (".occam", ".occam2d")),
    "mare2dem": Writer(PROFILE, "_mare2dem.data:text", (".emdata",)),
}


def to_write(path: FilePath, given: str | None) -> str:
    """The key in `WRITERS` of the format that is given, or else of the extension."""
    if given is not None:
        return _checks.one_of("format", str(given).lower(), WRITERS)
    suffix = Path(path).suffix.lower()
    for name, writer in WRITERS.items():
        if suffix in writer.suffixes:
            return name
    cause = "the extension names no format that is written"
    if suffix in FORMATS["z"].suffixes:
        cause = "a Z file needs the full covariances, which a station does not hold"
    choices = ".edi, .xml (EMTF XML), .csv, .dat (ModEM), .occam (Occam2D) or .emdata (MARE2DEM)"
    raise FileError(path, f"{cause}; use {choices}")


def format_of(path: FilePath) -> str:
    """A word for a file's format, which is "table" for text tables and workbooks.

    Raises:
        FileError: the file cannot be read.
    """
    with collecting_warnings():  # Its reader will give them.
        return identify(path)[0]


def may_be_table(path: Path) -> bool:
    """Whether a file is a table, or is unreadable. Reading it will then say what is wrong."""
    with suppress(InputError):
        return format_of(path) == TABLE
    return True


def identify(path: FilePath, limit: int = MAX_BYTES) -> tuple[str, str | None]:
    """A file's format, and its text if it is a text file of at most `limit` bytes."""
    suffix = Path(path).suffix.lower()
    if suffix in _WORKBOOKS:
        return TABLE, None
    if binary := _binary_format(path):
        return binary, None
    text = read_text(path, limit=limit)
    if suffix == ".toml":
        return "toml", text
    start = text[:_SEARCHED]
    for name, form in FORMATS.items():
        if form.signature and re.search(form.signature, start, re.I | re.M):
            return name, text
    return next((name for name, form in FORMATS.items() if suffix in form.suffixes), TABLE), text


def formats_in(folder: Path) -> dict[Path, str]:
    """The format of each readable file in a folder."""
    found = {}
    for path in sorted(folder.glob("[!.]*")):
        with suppress(FileError):
            found[path] = format_of(path)
    return found


def refusal(kind: str, path: FilePath, *, wanted: str) -> FileError:
    """Says what a file is that holds no `wanted` thing, and what to do with it."""
    if kind == TABLE:
        return FileError(path, "is a table, not a model; `mtinv show` takes it as data")
    form = FORMATS[kind]
    if form.advice:
        return FileError(path, f"is {form.name}, which is not read as {wanted}; {form.advice}")
    verb = "`mtinv forward` gives its response" if form.holds == MODEL else "`mtinv show` takes it"
    return FileError(path, f"is {form.name}, not {wanted}; {verb}")


def _binary_format(path: FilePath) -> str | None:
    """The format of a binary file; None for text, and for what is unknown or unreadable."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where access is denied)
        return None
    try:
        with Path(path).open("rb") as file:
            start = file.read(_START)
    except OSError:
        return None
    suffix = Path(path).suffix.lower()
    if start.startswith(_HDF5):
        return _hdf5(path)
    if suffix in (".doc", ".docx", ".odt", ".pptx"):
        return "document"
    if _RECORDINGS.fullmatch(suffix) or (suffix in _RECORDINGS_OR_TEXT and b"\0" in start):
        return "recording"
    return next((name for name, mark in _MARKS.items() if re.match(mark, start, re.S)), None)


def _hdf5(path: FilePath) -> str:
    import h5py

    with suppress(OSError, KeyError, ValueError, RuntimeError), h5py.File(path, "r") as file:
        if "mtinv_version" in file.attrs:
            return "result"
        if "mth5.software.name" in file.attrs or "Experiment" in file or "Survey" in file:
            return "mth5"
    return "hdf5"
