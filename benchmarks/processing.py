"""Processing beside Aurora and EMTF, and its growth with the length of a record."""

import tempfile
from pathlib import Path

import numpy as np
from _common import DATA, command, mtinv, seconds
from aurora.test_utils.synthetic.processing_helpers import process_synthetic_1r2
from loguru import logger
from mth5.data.make_mth5_from_asc import create_test12rr_h5

logger.remove()


def from_text():
    paths = (DATA / "emtf" / f"test{n}.asc" for n in (1, 2))
    return [mtinv.read_recording(path, rate=1, reverse=["ex", "ey"]) for path in paths]


for name, station in (
    ("EMTF, one site", mtinv.read(DATA / "emtf/test1.zss")),
    ("mtinv, one site", mtinv.process(from_text()[0])),
    ("EMTF, remote", mtinv.read(DATA / "emtf/test2r1.zrr")),
    ("mtinv, remote", mtinv.process(*from_text())),
):
    off = np.abs([station.rho - 100, station.phase % 180 - 45])[..., [0, 1], [1, 0]]
    rms, median = np.sqrt(np.mean(off**2, axis=(1, 2))), np.median(off, axis=(1, 2))
    print(
        f"{name}: off by RMS {rms[0]:.2f} Ωm, {rms[1]:.2f}°; median "
        f"{median[0]:.2f} Ωm, {median[1]:.2f}°"
    )

with tempfile.TemporaryDirectory() as name:
    archive = create_test12rr_h5(target_folder=(folder := Path(name)))
    peer, ours, text = seconds(
        lambda: process_synthetic_1r2(mth5_path=archive),
        lambda: mtinv.process(*(mtinv.read_recording(f"{archive}:test{n}") for n in (1, 2))),
        lambda: mtinv.process(*from_text()),
        rounds=2,
    )
    print(
        f"Aurora {peer:.1f} s; mtinv from the same MTH5 {ours:.2f} s: {peer / ours:.1f}× "
        f"(target: 5); from text {text:.2f} s: {peer / text:.0f}×"
    )
    piece = np.random.default_rng(0).standard_normal((200_000, 5))
    piece[:, 3:] += 5 * piece[:, 1::-1] * [1, -1]
    for rows in (2 * 10**6, 2 * 10**7):
        np.save(folder / "long.npy", np.tile(piece.astype(np.float32), (rows // len(piece), 1)))
        time, memory = command("process", folder / "long.npy", "--rate", 1)
        print(f"{5 * rows:.0e} samples in five channels: {time:.1f} s, {memory:.0f} MB")
