"""What ρa and phase mean in a block of Off_Diagonal_Rho_Phase, where the header does not say."""

import math

import numpy as np

from mtinv.io._modem.blocks import Row
from mtinv.io._source import Source

_LARGEST_LOG = 14  # ln ρa is below this, which is a million Ωm.
_AGREES = 0.1  # Between errors, in their logarithm: about 10 %.
_DIFFERS = 0.4  # About 50 %, which no rounding of the errors explains.


def phase_sign(rows: list[Row], time_sign: int) -> int:
    """The factor that brings the phases to exp(+iωt).

    Until 2018 ModEM kept phases in exp(+iωt) under either header, and since then it follows the
    header. An earth's phases are in the first and third quadrants, which tells the two apart.
    """
    phases = [row.values[0] for row in rows if row.component.startswith("PHS")]
    return 1 if np.nansum(np.sin(2 * np.radians(phases))) > 0 else time_sign


def linear(rows: list[Row], source: Source) -> list[Row]:
    """The rows with ρa in Ωm. Some files hold ln ρa, which only its errors betray.

    σ/|Z| is the error of the phase in radians. It is also half the error of ln ρa, and half the
    error of ρa divided by ρa.
    """
    curves = [row for row in rows if row.component.startswith("RHO")]
    if not curves or not all(row.values[0] < _LARGEST_LOG for row in curves):
        return rows
    of_phase = {
        (row.code, row.period, row.component[3:]): math.radians(row.values[1])
        for row in rows
        if row.component.startswith("PHS")
    }
    value, error = np.array([row.values for row in curves]).T
    relative = [of_phase.get((r.code, r.period, r.component[3:]), math.nan) for r in curves]
    with np.errstate(all="ignore"):
        as_log = np.log(error / 2 / relative)
        as_linear = as_log - np.log(np.abs(value))
    known = np.isfinite(as_linear) & (error < _LARGEST_LOG)
    off_log = np.median(np.abs(as_log[known])) if known.any() else math.nan
    off_linear = np.median(np.abs(as_linear[known])) if known.any() else math.nan
    line = curves[0].line
    is_negative = bool((value < 0).any())
    if off_log < _AGREES and (off_linear > _DIFFERS or is_negative):
        source.warn("by their size and their errors, RHOXY and RHOYX are read as ln ρa", line)
        return [_exponential(row) if row.component.startswith("RHO") else row for row in rows]
    if is_negative:
        line = curves[int(np.argmax(value < 0))].line
        raise source.error("ρa is negative; if it is ln ρa or log10 ρa, write it in Ωm", line)
    if not off_linear < _DIFFERS:
        source.warn(
            f"ρa is read in Ωm, but is nowhere above {value.max():.3g}, and its errors do not "
            "rule out that it is ln ρa or log10 ρa",
            line,
        )
    return rows


def _exponential(row: Row) -> Row:
    rho = math.exp(row.values[0])
    return row._replace(values=[rho, rho * row.values[1]])
