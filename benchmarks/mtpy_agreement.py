"""Rotation and the phase tensor against mtpy-v2, on real files."""

import sys

import numpy as np
from _common import DATA, mtinv
from loguru import logger
from mtpy import MT

from mtinv.analysis import tensor
from mtinv.units import FIELD_UNIT

logger.remove()
gaps = dict.fromkeys(("rotation", "phase_max", "phase_min", "skew", "azimuth"), 0.0)
for path in [
    *sorted(DATA.glob("pb-profile/*.edi")),
    *sorted(DATA.glob("east-tennant/*.edi"))[::10],
]:
    station, peer = mtinv.read(path), MT(path)
    peer.read(get_elevation=False)
    order = np.argsort(peer.period)
    ours, theirs = tensor.phase_tensor(station.z), peer.pt
    turned = peer.Z.rotate(30).z[order] * FIELD_UNIT
    gaps["rotation"] = max(gaps["rotation"], np.nanmax(np.abs(turned / station.rotate(30).z - 1)))
    for key, name in zip(list(gaps)[1:], ("phimax", "phimin", "beta", "azimuth"), strict=True):
        gap = (getattr(theirs, name)[order] - ours[key] + 45) % 90 - 45
        gaps[key] = max(gaps[key], np.nanmax(np.abs(gap)))
print(", ".join(f"{key} {gap:.0e}" for key, gap in gaps.items()), "(relative, and degrees)")
sys.exit(int(max(gaps.values()) > 1e-6))
