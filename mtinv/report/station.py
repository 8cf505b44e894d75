"""A station's curves: as a table for people, and as a record for programs."""

from typing import Any

import numpy as np

from mtinv._text import number
from mtinv.data import Station
from mtinv.report.blocks import Block, Table


def record(station: Station) -> dict[str, Any]:
    """Position and curves. Errors are one standard deviation, in Ωm and degrees."""
    keys = ("name", "latitude", "longitude", "elevation", "x", "y", "period", "rotation")
    found = {key: getattr(station, key) for key in keys}
    for mode in ("xy", "yx"):
        curve = station.sounding(mode)
        found |= {
            f"rho_{mode}": curve.rho,
            f"phase_{mode}": curve.phase,
            f"rho_{mode}_error": 2 * curve.relative_error * curve.rho,
            f"phase_{mode}_error": curve.phase_error,
        }
    for name, part in zip("ab", station.tipper.T, strict=True):
        found |= {f"tipper_{name}_re": part.real, f"tipper_{name}_im": part.imag}
    return found


def describe(station: Station) -> list[Block]:
    found = record(station)
    columns = {"period (s)": [number(period, 4) for period in station.period]}
    for mode in ("xy", "yx"):
        columns[f"ρa {mode} (Ωm)"] = [number(rho, 4) for rho in found[f"rho_{mode}"]]
        columns[f"phase {mode} (°)"] = [_fixed(phase, 1) for phase in found[f"phase_{mode}"]]
    if np.isfinite(station.tipper).any():
        columns["Re A"] = [_fixed(value, 3) for value in found["tipper_a_re"]]
        columns["Re B"] = [_fixed(value, 3) for value in found["tipper_b_re"]]
    return [heading(station), Table.of(columns)]


def heading(station: Station) -> str:
    facts = [f"{station.period.size} periods", _frame(station)]
    if np.isfinite(station.latitude + station.longitude):
        facts.insert(0, f"latitude {station.latitude:.5f}°, longitude {station.longitude:.5f}°")
    elif np.isfinite(station.y):
        facts.insert(0, f"y = {station.y:g} m")
    return f"{station.name}: {'; '.join(facts)}"


def _frame(station: Station) -> str:
    low, high = station.rotation.min(), station.rotation.max()
    if high - low > 1e-6:
        return f"x axis at {low:g}° to {high:g}°, varying with period"
    return f"x axis at {low:g}°" if abs(low) > 1e-6 else "x north"


def _fixed(value: float, places: int) -> str:
    return "–" if np.isnan(value) else f"{value:z.{places}f}"
