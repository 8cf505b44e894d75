"""Profiles and direct-current soundings as they were understood, for people and for programs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mtinv._text import number, sentence
from mtinv.data.profile import UNITS, Profile, Schlumberger
from mtinv.report.blocks import Block, Table

_BESIDE = {"raw_nt": "raw (nT)", "base_nt": "base (nT)"}


def profile_record(profile: Profile) -> dict[str, Any]:
    """y is in metres and the frequency in Hz; values and errors are in `unit`."""
    keys = ("name", "quantity", "frequency", "azimuth", "y", "value", "error")
    found = {"kind": "profile", "unit": UNITS[profile.quantity], "mode": profile.mode or None}
    return found | {key: getattr(profile, key) for key in keys}


def describe_profiles(
    profiles: Sequence[Profile], beside: Mapping[str, Any], remarks: Sequence[str]
) -> list[Block]:
    """Profiles that share their positions, with further columns `beside` them."""
    y = profiles[0].y
    columns = {"y (m)": [number(round(value, 3), 7) for value in y]}
    for each in profiles:
        unit = UNITS[each.quantity]
        title = f"{each.label} ({unit})"
        title += "′" * sum(other.startswith(title) for other in columns)  # two sensors
        columns[title] = [number(value, 7 if unit == "nT" else 5) for value in each.value]
        if np.isfinite(each.error).any():
            columns[f"error of {title}"] = [number(value) for value in each.error]
    for key, values in beside.items():
        is_text = values.dtype.kind == "U"
        columns[_BESIDE.get(key, key)] = list(values) if is_text else [number(v, 9) for v in values]
    heading = f"{profiles[0].name}: {y.size} readings from y = {y[0]:.6g} to {y[-1]:.6g} m"
    return [heading, *map(sentence, remarks), Table.of(columns)]


def sounding_record(sounding: Schlumberger, shifts: Mapping[float, float]) -> dict[str, Any]:
    """Spacings are in metres and ρa in Ωm; its error is relative."""
    keys = ("name", "ab2", "mn2", "rho", "relative_error")
    return {
        "kind": "sounding",
        **{key: getattr(sounding, key) for key in keys},
        "units": {"ab2": "m", "mn2": "m", "rho": "Ωm"},
        "shifts": [{"mn2": mn2, "factor": factor} for mn2, factor in shifts.items()],
    }


def describe_sounding(
    sounding: Schlumberger, shifts: Mapping[float, float], remarks: Sequence[str]
) -> list[Block]:
    columns = {"AB/2 (m)": [number(value, 5) for value in sounding.ab2]}
    if sounding.mn2.any():
        columns["MN/2 (m)"] = [number(value, 5) for value in sounding.mn2]
    columns["ρa (Ωm)"] = [number(value, 5) for value in sounding.rho]
    if np.isfinite(sounding.relative_error).any():
        columns["error (%)"] = [number(100 * value) for value in sounding.relative_error]
    seen = [
        f"the segment with MN/2 = {mn2:.4g} m seems shifted by a factor of {factor:.2f}"
        for mn2, factor in shifts.items()
    ]
    ends = f"AB/2 = {sounding.ab2.min():.5g} to {sounding.ab2.max():.5g} m"
    heading = f"{sounding.name}: {sounding.rho.size} readings from {ends}"
    return [heading, *map(sentence, [*remarks, *seen]), Table.of(columns)]
