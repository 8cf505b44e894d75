"""Processing beside Aurora and EMTF, and its growth with the length of a record."""

import tempfile
from pathlib import Path

import numpy as np
from _common import DATA, command, cpu_seconds, mtinv
from aurora.pipelines.process_mth5 import process_mth5
from aurora.test_utils.synthetic.processing_helpers import make_processing_config_and_kernel_dataset
from loguru import logger
from mth5.data.make_mth5_from_asc import create_test12rr_h5

from mtinv.units import FIELD_UNIT

logger.remove()


def from_text():
    paths = (DATA / "emtf" / f"test{n}.asc" for n in (1, 2))
    return [mtinv.read_recording(path, rate=1, reverse=["ex", "ey"]) for path in paths]


def judge(name, station):
    """Against the truth, which is a half-space of 100 Ωm."""
    off = np.abs([station.rho - 100, station.phase % 180 - 45])[..., [0, 1], [1, 0]]
    rms, median = np.sqrt(np.mean(off**2, axis=(1, 2))), np.median(off, axis=(1, 2))
    print(
        f"{name}: {station.period.size} periods, off by RMS {rms[0]:.2f} Ωm, {rms[1]:.2f}°; "
        f"median {median[0]:.2f} Ωm, {median[1]:.2f}°"
    )


def by_aurora(job):
    dataset, config = job
    found = process_mth5(config, tfk_dataset=dataset)
    return mtinv.Station("", found.period, found.impedance.values * FIELD_UNIT)


judge("EMTF, one site", mtinv.read(DATA / "emtf/test1.zss"))
judge("mtinv, one site", mtinv.process(from_text()[0]))
judge("EMTF, remote", mtinv.read(DATA / "emtf/test2r1.zrr"))
judge("mtinv, remote", mtinv.process(*from_text()))

with tempfile.TemporaryDirectory() as name:
    archive = create_test12rr_h5(target_folder=(folder := Path(name)))
    # Aurora's jobs, one for each round, are set up outside its time.
    pair = {"station_id": "test1", "remote_id": "test2", "mth5s": [archive]}
    jobs = [make_processing_config_and_kernel_dataset("test1r2", **pair) for _ in range(2)]
    results = []
    peer, ours = cpu_seconds(
        lambda: results.append(by_aurora(jobs.pop())),
        lambda: mtinv.process(*(mtinv.read_recording(f"{archive}:test{n}") for n in (1, 2))),
        rounds=len(jobs),
    )
    judge("Aurora, remote", results[0])
    print(f"Aurora {peer:.1f} s; mtinv from the same MTH5 {ours:.2f} s: {peer / ours:.1f}×")
    piece = np.random.default_rng(0).standard_normal((200_000, 5))
    piece[:, 3:] += 5 * piece[:, 1::-1] * [1, -1]
    for rows in (2 * 10**6, 2 * 10**7):
        np.save(folder / "long.npy", np.tile(piece.astype(np.float32), (rows // len(piece), 1)))
        time, memory = command("process", folder / "long.npy", "--rate", 1)
        print(f"{5 * rows:.0e} samples in five channels: {time:.1f} s, {memory:.0f} MB")
