"""Resistivity against depth, read directly off a sounding."""

from dataclasses import dataclass

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.data import Sounding

__all__ = ["DepthCurve", "bostick", "rho_star"]


@dataclass(frozen=True, eq=False)
class DepthCurve:
    """One depth (m) and one resistivity (Ωm) a period; NaN where the phase is outside 0–90°."""

    depth: Floats
    resistivity: Floats


def bostick(sounding: Sounding) -> DepthCurve:
    """Bostick's transform: ρa (90°/φ − 1) at the depth √(ρa / ωμ0)."""
    phase = _within_quadrant(sounding)
    depth = np.abs(units.c_response(sounding.z, sounding.period))
    return DepthCurve(np.where(np.isnan(phase), np.nan, depth), sounding.rho * (90 / phase - 1))


def rho_star(sounding: Sounding) -> DepthCurve:
    """Schmucker's ρ*(z*): 2ρa cos²φ for φ ≥ 45°, else ρa / (2 sin²φ), at the depth z* = Re C."""
    phase = np.radians(_within_quadrant(sounding))
    factor = np.where(phase >= np.pi / 4, 2 * np.cos(phase) ** 2, 0.5 / np.sin(phase) ** 2)
    depth = units.c_response(sounding.z, sounding.period).real
    return DepthCurve(np.where(np.isnan(phase), np.nan, depth), sounding.rho * factor)


def _within_quadrant(sounding: Sounding) -> Floats:
    phase = sounding.phase
    return np.where((phase > 0) & (phase < 90), phase, np.nan)
