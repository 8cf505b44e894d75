"""``mtinv invert2d``"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mtinv
from mtinv.cli import _console, _groups, _options
from mtinv.cli._groups import GROUP, Output, Reading
from mtinv.cli._options import flag, numbers, option
from mtinv.errors import InputError, collecting_warnings

if TYPE_CHECKING:
    from mtinv.cli._inputs import Inputs
    from mtinv.io._sheets.profiles import Choices

_RESULT = "section.nc"


def invert2d(
    files: _options.Files,
    method: str = option(
        "NAME", "occam for a smooth section; sample for its posterior too.", "occam"
    ),
    strike: float | None = _options.STRIKE,
    modes: str = option(
        "LIST", "The data to fit: of te, tm and tipper.", "te,tm,tipper", _options.BOTH_MODES
    ),
    floor: float = _options.FLOOR,
    floors: str | None = _options.MODE_FLOORS,
    band: str | None = _options.BAND,
    start: str | None = option("MODEL", "To start from. A ModEM model also gives the grid."),
    reference: str | None = option("MODEL", "Whose structure costs nothing; by default the start."),
    flat: bool = flag("--flat", "Ignore the stations' elevations."),
    topography: Path | None = option("FILE", "A table of y and elevation, or of y and depth."),
    water: str | None = option("OHM_M[,LEVEL]", "Or none. By default 0.3 below 0 m."),
    target: float = option("RMS", "The misfit to reach.", 1.0),
    static_shift: float | None = option(
        "FACTOR", "Solve for shifts of ρa, with this factor as one deviation."
    ),
    robust: bool = flag("--robust", "Lower the weight of outliers."),
    horizontal: float = option("WEIGHT", "Of level against upright smoothing.", 1.0),
    blocky: bool = flag("--blocky", "Favour sharp boundaries."),
    fix: list[str] | None = option("Y,Y,TOP,BASE[,OHM_M]", "Hold a region, in metres. Repeatable."),
    without: list[str] | None = option(
        "Y,Y,TOP,BASE,OHM_M", "Test a feature: replace it, refit, and give the rise in χ²."
    ),
    iterations: int = option("N", "The most to take.", 40),
    draws: int | None = option("N", "For sample: by default 200."),
    seed: int = _options.SEED,
    spread: float | None = option("DECADES", "For sample: the prior's. By default it is inferred."),
    lengths: str | None = option(
        "DOWN,SIDEWAYS", "For sample: the prior's correlation lengths over the depth; likewise."
    ),
    ask: list[str] | None = option(
        "Y,Y,TOP,BASE[,OHM_M]", "For sample: a region's conductance, and where it is under OHM_M."
    ),
    scheduler: str | None = option("ADDRESS", "For sample: make the draws on this dask cluster."),
    host_resistivity: float | None = option(
        "OHM_M", "For VLF: the half-space to start from. By default the data choose it."
    ),
    permittivity: float | None = option("RELATIVE", "For VLF: of the ground; by default 6."),
    sign: str = _options.SIGN,
    zero: list[str] | None = _options.ZERO,
    mask: list[str] | None = _options.MASK,
    line: str | None = _groups.LINE,
    spacing: float | None = _groups.SPACING,
    reading: Reading = GROUP,
    output: Output = GROUP,
) -> None:
    """Invert stations along a line, or VLF profiles, for a smooth section or its posterior."""
    from mtinv._results import view_of
    from mtinv._results.sections import SectionView
    from mtinv.cli._models import running_on
    from mtinv.cli._transects import selection
    from mtinv.data import _instrument
    from mtinv.io._ground import read_ground
    from mtinv.io._sheets.profiles import Choices
    from mtinv.workflows import section as workflow
    from mtinv.workflows.section._vlf_start import checked_host
    from mtinv.workflows.section.posterior import overlaps
    from mtinv.workflows.section.settings import region

    with _options.checking():
        chosen = selection(strike, modes, floor, floors, band)
        chosen |= {
            "floor": floor if "floor" in _options.typed.get() else None,
            "host_resistivity": checked_host(host_resistivity, has_start=bool(start)),
            "sign": _instrument.checked_sign(sign),
            "zeros": _options.assignments("--zero", zero or ()),
            "water": _water(water),
            **_sampling(method, draws, seed, spread, lengths),
        }
        questions = [region(numbers("--ask", text, 4, 5)) for text in ask or ()]
        sheets = Choices(reading.columns, line=line, spacing=spacing)
        fixed = tuple(numbers("--fix", text, 4, 5) for text in fix or ())
        settings = workflow.SectionSettings(
            target, static_shift, robust, horizontal, blocky, fixed, iterations, permittivity
        )
        features = [region(numbers("--without", text, 5)) for text in without or ()]
    if chosen["modes"] == ["tipper"]:
        _options.refuse(["static_shift"], "is for ρa, but --modes has only the tipper")
    first, drawn_to = (mtinv.read_model(name) if name else None for name in (start, reference))
    inputs = reading.inputs(files)
    earlier = None
    if out := output.out:
        for name in SectionView.data_files:
            inputs.leave_out(out / name, if_found=True)
    if topography:
        inputs.leave_out(topography, if_found=True)
    data, heard, remarks = _data(inputs, sheets, mask or ())
    with collecting_warnings() as of_ground:
        ground = read_ground(topography) if topography else None
    heard += of_ground
    _console.warning(*of_ground)
    output.prepare(*SectionView.files)
    if out:
        with suppress(InputError):
            earlier = mtinv.load(out / _RESULT)

    def keep(so_far: workflow.SectionFit) -> None:
        if out:
            mtinv.save(so_far, out / _RESULT)
        for (
            left,
            right,
            top,
            base,
            *_,
        ) in questions:  # One off the grid is refused before the draws.
            overlaps(so_far.model.y_edges, so_far.model.z_edges, (left, right), (top, base))

    with running_on(scheduler), _console.progress() as progress, collecting_warnings() as warnings:
        fit = workflow.invert2d(
            data,
            **chosen,
            **vars(settings),
            start=first,
            reference=drawn_to,
            flat=flat,
            topography=ground,
            resume=earlier if isinstance(earlier, workflow.SectionFit) else None,
            checkpoint=keep,
            progress=progress,
        )
        fit = replace(fit, notes=(*remarks, *fit.notes), warnings=(*heard, *fit.warnings))
        if out and features:  # Their refits take long, and may be interrupted.
            mtinv.save(fit, out / _RESULT)
        tests = [fit.without((a, b), (top, base), rho) for a, b, top, base, rho in features]
    output.conclude(view_of(fit, tests=tests, ask=questions), warnings)
    inputs.finish()


def _water(text: str | None) -> Any:
    if text is None or text.lower() == "none":
        return text and False
    resistivity, *level = numbers("--water", text, 1, 2)
    if not resistivity > 0:
        raise _options.UsageError(f"--water is {text}, but must begin with a resistivity above 0")
    return mtinv.Water(resistivity, *level)


def _sampling(
    method: str, draws: int | None, seed: int, spread: float | None, lengths: str | None
) -> dict[str, Any]:
    """As the library's arguments, checked before any file is read."""
    from mtinv import _checks
    from mtinv.workflows.section.settings import METHODS, SamplingSettings

    if _checks.one_of("--method", method, METHODS) != "sample":
        names = "draws", "spread", "lengths", "ask", "scheduler"
        _options.refuse(names, "is for --method sample")
        if "seed" in _options.typed.get():
            _console.warning("--seed is not used, as the smooth section is not random")
        return {}
    given: Any = {"seed": seed, "spread": spread} | ({} if draws is None else {"draws": draws})
    pair = _options.pair("--lengths", lengths) if lengths else None
    return {"method": method, **vars(SamplingSettings(**given, lengths=pair))}


def _data(
    inputs: "Inputs", sheets: "Choices", masks: Sequence[str]
) -> tuple[list[Any], list[str], list[str]]:
    """The stations; or the profiles, with the warnings and the remarks on their sheets.

    An option that has no bearing on them is refused.
    """
    from mtinv.cli import _measured
    from mtinv.io._sheets import kinds
    from mtinv.workflows.section._applying import unapplied

    data: list[Any] = []
    warnings: list[str] = []
    remarks: list[str] = []
    (lines,) = _measured.take(inputs, kinds.PROFILE)
    if lines:
        _options.refuse(["positions", "crs"], "is for MT stations, but the data are profiles")
        data, warnings, remarks = _measured.profiles(inputs, lines, sheets, masks)
    if inputs.files or not lines:
        data += inputs.stations()
    if not lines:
        _options.refuse(
            ["line", "spacing", "mask"], "is for profiles, but the data are MT stations"
        )
    for name, reason in unapplied(data).items():
        _options.refuse(["zero" if name == "zeros" else name], reason)
    return data, warnings, list(dict.fromkeys(remarks))
