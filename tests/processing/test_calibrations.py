"""Synthetic files in each maker's layout, of a coil with 800 mV/nT and a corner at 4 Hz."""

import json
import struct

import numpy as np
import pytest

from mtinv import FileError
from mtinv.errors import collecting_warnings
from mtinv.io.sensors import read_response

F = np.geomspace(0.1, 1000, 21)
CHECKED = np.array([1e-3, 1, 1000])


def coil(f):
    return 800j * f / (4 + 1j * f)


def rows(*columns, form="{:.6e} "):
    return "".join("".join(map(form.format, row)) + "\n" for row in zip(*columns, strict=True))


SIZE, PHASE = np.abs(coil(F)), np.angle(coil(F), deg=True)
NORMALISED = rows(F, SIZE / F / 1000, PHASE)
METRONIX = (
    f"Hz V/(nT*Hz) deg\nChopper On\n{NORMALISED}\nChopper Off\n{rows(F, SIZE / F / 500, PHASE)}"
)
ZONGE = "".join(
    f"AMT ANTENNA {f:.8g}\n"
    + "".join(
        f"{name} "
        + " ".join(f"{gain * abs(r)} {1e3 * np.angle(r)}" for r in coil(f * np.r_[6, 8]))
        + "\n"
        for name, gain in ((2314, 2), (2324, 1))
    )
    for f in F / 6
)
EMI = "Calibration by EMI\n Unit is Volts/ Gamma\nFreq Amp Phz\n21 1\n" + "".join(
    f"{f:.5f}"[:6] + f"{size / 1000:.5f}"[1:] + f"{phase:6.2f}\n"
    for f, size, phase in zip(F, SIZE, PHASE, strict=True)
)
EXPORT = {"freq_Hz": list(F), "magnitude": list(SIZE), "phs_deg": list(PHASE)}
CLC = struct.pack("<10xhiB3x5s59xd40x", 1, 132, 2, b"MTU5A", 800) + b"".join(
    struct.pack("<hfh6f", 3, f, 2 * n + 1, 0, 0, 0, 4, 1, 0) for n, f in enumerate(F)
)
PER_TESLA = coil(F) * 1e9 / 2**23
FILES = {
    "metronix": (METRONIX, "", "mv"),
    "metronix, bare": (NORMALISED, "", "mv"),
    "metronix, with another coil's rows": (
        "Chopper On\n" + rows([0.01, 0.08], [0.02, 0.02], [90, 90]) + NORMALISED, "", "mv",
    ),
    "titled": ("f (Hz),amp (mV/nT/Hz),phase,\n" + rows(F, SIZE / F, PHASE, form="{},"), "", "mv"),
    "static gain": (" StaticGain 800\n" + rows(F, SIZE / 800, PHASE), "", "mv"),
    "bare": (rows(F, SIZE, PHASE), "", ""),
    "bare parts": (rows(F, coil(F).real, coil(F).imag), "", ""),
    "titled parts": ("frequency real imaginary\n" + rows(F, coil(F).real, coil(F).imag), "", ""),
    "zonge": (ZONGE, ":2324", "mv"),
    "emi": (EMI, "", "mv"),
    "lemi": (
        "#f, Hz" + "\tS, mV/nT\tPhase, ?" * 3 + "\n" + rows(F, F, F, SIZE, PHASE, F, F), "", "mv",
    ),
    "empower": (
        json.dumps(
            {"file_type": "sensor calibration", "cal_data": [{"tag": "H1", "chan_data": [EXPORT]}]}
        ), "", "mv",
    ),
    "clc": (CLC, "", "mv"),
    "cts": (
        "2022/01/01 00:00:00, 1, 1, 5,\n"
        + rows(*[F] * 8, PER_TESLA.real, PER_TESLA.imag, F, F, form="{:.6e}, "), "", "counts",
    ),
}  # fmt: skip


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "a").write_bytes(content.encode() if type(content) is str else content)
        return str(path)

    return save


@pytest.mark.parametrize("kind", FILES)
def test_each_layout_gives_the_coil(saved, kind):
    content, choice, unit = FILES[kind]
    with collecting_warnings() as said:
        found = read_response(saved(content) + choice, channel="hy", rate=128)
    np.testing.assert_allclose(found.at(CHECKED), coil(CHECKED), rtol=1e-3)
    assert found.unit == unit
    assert any("below 0.1 Hz" in text for text in said)
    assert any("taken" in text for text in said) or "bare" not in kind


@pytest.mark.parametrize("kind", FILES)
def test_a_cut_file_gives_a_response_or_a_file_error(saved, kind):
    content, choice, _ = FILES[kind]
    outcomes = set()
    for end in range(0, len(content), len(content) // 23):
        try:
            with collecting_warnings():
                outcomes.add(np.isfinite(read_response(saved(content[:end]) + choice).value).all())
        except FileError:
            outcomes.add(None)
    assert outcomes <= {True, None}


def test_choices(saved):
    with collecting_warnings():
        for choice, rate, gain in (("", 512, 1), ("", 1024, 2), (":off", 8, 2), (":ON", 4096, 1)):
            found = read_response(saved(METRONIX) + choice, rate=rate)
            assert found.at(F[5]) == pytest.approx(gain * coil(F[5]), rel=1e-4)
    with pytest.raises(FileError, match="choose among 2314, 2324"):
        read_response(saved(ZONGE))
    with pytest.raises(FileError, match="has no curve '7'"):
        read_response(saved(ZONGE) + ":7")
    with pytest.raises(FileError, match="has no use"):
        read_response(saved(EMI) + ":off")


def test_a_second_corner_is_not_continued(saved):
    value = coil(F) * 1j * F / (0.7 + 1j * F)
    with collecting_warnings():
        found = read_response(saved(rows(F, np.abs(value), np.angle(value, deg=True))))
    assert found.frequency[0] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("name", "frequency", "size", "phase"),
    [
        ("calibration/metronix/MFS06e560.txt:on", 1, 194.45, 76.168),
        ("calibration/metronix/MFS06e560.txt:on", 0.01, 2.0, 89.86),
        ("calibration/metronix/MTX893CHOPON.txt", 1000, 823.52, -7.903),
        ("calibration/zonge/2254.csv", 1, 96.49, 13.95),
        ("calibration/lemi/lemi_coils_instrument_response_freq_real_imag.txt", 1000, 286, 90),
        ("calibration/lemi/Lemi-039_N131.cal:y", 0.021, 0.02814, 179.66),
        ("calibration/phoenix/example_rxcal.json:e1,1000Hz", 1024, 0.690, -103.1),
        ("doliani/sensors/BF4-9501.RSP", 1000, 108, -187.5),
        ("doliani/sensors/EF-9505Y.RSP:40dB,out", 0.01, 100.13, 4.5),
    ],
)
def test_real_files(shared, name, frequency, size, phase):
    with collecting_warnings():
        found = read_response(f"{shared}/data/recordings/{name}").at(np.array(frequency))
    assert found == pytest.approx(size * np.exp(1j * np.radians(phase)), rel=0.01)


def test_a_binary_coil_agrees_with_syscal(shared):
    folder, frequency = shared / "data/recordings/calibration/phoenix", np.geomspace(1e-4, 30, 30)
    with collecting_warnings():
        ours = read_response(folder / "MT8C9003.CLC").at(frequency)
        hx, ex = (read_response(f"{folder}/TEST0000.cts:{c}").at(frequency) for c in ("hx", "ex"))
        box = [read_response(f"{folder}/4884.CLB:{c}").at(frequency) for c in ("hx", "ex")]
    ratio = hx / ex / (ours * box[0] / box[1])  # The box's gains and the dipole remain.
    np.testing.assert_allclose(ratio, np.abs(ratio).mean(), rtol=0.025)
