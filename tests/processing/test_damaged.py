"""Records over 100 Ωm with what spoils real ones: lines, steps, bursts, dead bands, clocks."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import InputError, MtinvWarning, Recording, process
from mtinv.errors import collecting_warnings
from mtinv.processing import estimate, remotes_among

pytestmark = pytest.mark.filterwarnings("error::mtinv.MtinvWarning")


def plus(recording, **more):
    channels = {name: values + more.get(name, 0) for name, values in recording.channels.items()}
    return replace(recording, channels=channels)


def at_rate(recording, rate):
    """The same earth: E/B grows as the root of the frequency."""
    channels = {k: v * rate ** (0.5 * (k[0] == "e")) for k, v in recording.channels.items()}
    return replace(recording, channels=channels, rate=rate)


def usual_step(recording, name):
    return np.diff(recording.channels[name]).std()


@pytest.mark.parametrize(("rate", "mains"), [(512, 50), (150, 60), (128, 16.7), (64, 50)])
def test_mains_are_cut_out(pair, curves, rate, mains):
    site = at_rate(pair(samples=2**16, electric=0.03)[0], rate)
    time = np.arange(len(site)) / rate
    turns = 2 * np.pi * mains * time + 0.5 * np.sin(time / 20)  # It wanders.
    hum = {
        name: 50 * usual_step(site, name) * sum(np.sin(n * turns + at) / n**2 for n in (1, 3))
        for at, name in enumerate(site.channels)
    }
    with collecting_warnings():
        assert np.abs(curves(process(plus(site, **hum), method="ls"), 1)[0] - 100).max() > 20
        found = estimate([plus(site, **hum)])
    assert_allclose(curves(found.station, 100 / rate)[0], 100, rtol=0.04)
    alias = abs(mains - rate * round(mains / rate))
    assert np.abs(found.traces[0].lines - alias).min() < 0.3
    assert not estimate([site]).traces[0].lines.size


@pytest.mark.parametrize("channels", [["ex"], ["hx", "hy"], ["ex", "ey", "hx", "hy"]])
@pytest.mark.parametrize("kind", ["steps", "bursts"])
def test_steps_and_bursts_leave_the_long_periods(pair, curves, channels, kind):
    site, rng = pair(samples=2**16, electric=0.02)[0], np.random.default_rng(2)
    noise = np.zeros((len(channels), len(site)))
    for first in rng.integers(0, len(site) - 60, 6):
        length = 1 if kind == "steps" else 60
        noise[:, first : first + length] = 1000 * rng.standard_normal((len(channels), length))
    noise = noise.cumsum(axis=1) if kind == "steps" else noise
    spoilt = plus(
        site, **{k: usual_step(site, k) * v for k, v in zip(channels, noise, strict=True)}
    )
    found = estimate([spoilt])
    assert_allclose(curves(found.station, 1500)[0], 100, rtol=0.05)
    assert found.station.period.size == process(site).period.size
    assert found.used[-3:, :2].min() > 0.7
    assert 0 < found.traces[0].left_out.mean() < 0.05


def shaped(slope, samples=2**15, rate=1.0, impulses=0, seed=0):
    """A site and a remote whose field has this slope, with 2 % of noise in all channels."""
    rng, f = np.random.default_rng(seed), np.fft.rfftfreq(samples).clip(1 / samples)
    loud = 1 + impulses * (rng.random(samples) < 0.002)
    b = np.fft.rfft(rng.standard_normal((2, samples)) * loud)
    site, e, far = (b + 0.02 * np.fft.rfft(rng.standard_normal((3, 2, samples)))) * f**slope
    e = np.sqrt(500j * f * rate) * e[::-1] * [[1], [-1]]
    names = "hx", "hy", "ex", "ey"
    return [
        Recording(dict(zip(names, np.fft.irfft(rows), strict=False)), rate, name, start=0)
        for name, rows in (("site", [*site, *e]), ("far", far))
    ]


@pytest.mark.parametrize("slope", [-1, 0])
def test_lightning_is_signal(curves, slope):
    assert_allclose(curves(process(*shaped(slope, impulses=30)), 500)[0], 100, rtol=0.05)


@pytest.mark.parametrize("sites", [1, 2])
def test_many_spikes_in_all_channels_are_repaired(curves, sites):
    conditions = mtinv.Conditions(noise=0.02, outliers=0.005)
    pair, _ = mtinv.synthesize_recordings(
        mtinv.LayeredEarth([100], []), 2**15, conditions=conditions
    )
    assert_allclose(curves(process(*pair[:sites]), 500)[0], 100, rtol=0.05)


@pytest.mark.parametrize("slope", [0, 0.5])
def test_a_coils_spectrum_has_no_lines(slope):
    assert not estimate(shaped(slope, 12_000, 256)[:1]).traces[0].lines.size


@pytest.mark.parametrize(
    ("rate", "samples", "mains"), [(1024, 6000, 50), (1500, 2**15, 50), (8, 2**14, 2)]
)
def test_mains_at_both_sites(curves, rate, samples, mains):
    turns = 2 * np.pi * mains * np.arange(samples) / rate
    pair = [
        plus(
            e, **{k: 100 * usual_step(e, k) * np.sin(turns + at) for at, k in enumerate(e.channels)}
        )
        for e in shaped(-1, samples, rate)
    ]
    with collecting_warnings():
        assert_allclose(curves(process(*pair), 60 / rate)[0], 100, rtol=0.05)


def test_an_unrelated_slow_remote_is_not_moved():
    site, far = shaped(-1, 8000, 256)[0], shaped(-1, 8000, seed=9)[1]
    with pytest.raises(InputError, match="do not overlap"):
        process(replace(site, start=86_400), far)


def test_in_a_dead_band_the_strongest_signal_counts_most(pair, curves):
    quiet, noise = pair(samples=2**16, electric=0)[0], pair(1, 2**16)[0]
    storms = 1 + 9 * np.sin(np.arange(len(quiet)) * np.pi / 2**13) ** 40
    signal = {k: np.cumsum(np.diff(v, prepend=v[0]) * storms) for k, v in quiet.channels.items()}
    site = plus(
        replace(quiet, channels=signal), **{k: 0.7 * noise.channels[k] for k in ("hx", "hy")}
    )
    with pytest.warns(MtinvWarning, match="without a remote, ρa .. may be too low"):
        found = estimate([site])
    rho = curves(found.station, 16)[0]
    assert rho.mean() > 70  # The quiet time alone gives 45.
    assert found.may_be_biased[:5].all()
    assert_allclose(rho * found.bracket[: len(rho)], 100, rtol=0.1)


def test_each_band_says_how_good_it_is(pair):
    site, far = pair(samples=2**16, electric=0.3)
    found = estimate([site], [far], exclude=[(0, 2**14)], method="ls")
    assert_allclose(found.coherence[:5, :2], 1.09**-0.5, atol=0.005)
    assert_allclose(found.bracket[:5], 1.09**2, rtol=0.02)
    assert_allclose(found.used[:5], 0.75, atol=0.01)
    assert not found.may_be_biased.any()
    with pytest.raises(InputError, match="names no time of the record"):
        process(site, exclude=[(1e6, 2e6)])


@pytest.mark.parametrize("late", [-9000.0, 40.0, 3600.0])
def test_a_remotes_clock_is_corrected(pair, curves, late):
    site, far = pair(magnetic=0.4)
    with pytest.warns(MtinvWarning, match=f"clock of far is {abs(late):g} s"):
        assert curves(process(site, replace(far, start=late)))[0].mean() == pytest.approx(
            100, abs=2
        )


def test_a_remote_that_is_only_noisy_keeps_its_clock(pair):
    site, far = pair()
    hiss = np.random.default_rng(3).standard_normal((2, len(far))) * 30 * usual_step(far, "hx")
    with collecting_warnings() as heard:
        process(site, plus(far, hx=hiss[0], hy=hiss[1]))
    assert "hardly coherent" in heard[0]
    assert "clock" not in " ".join(heard)


def test_rates_are_merged_with_a_remote_at_another_rate(pair, curves):
    site, far = pair(samples=2**16, magnetic=0.3)
    slow, slower = (
        replace(each, channels={k: _every(v, n) for k, v in each.channels.items()}, rate=1 / n)
        for each, n in ((site, 16), (far, 2))
    )
    fast = replace(site, channels={k: v[:8000] for k, v in site.channels.items()})
    with pytest.warns(MtinvWarning, match="may be too low by more than its error in 2 bands"):
        found = estimate([fast, slow], [slower])
    period, rho = found.station.period, curves(found.station, 500)[0]
    assert (period[0] < 5, period[-1] > 1000, np.diff(np.log(period)).min() > 0.18) == (True,) * 3
    assert rho[found.referenced[: len(rho)] == 1].mean() == pytest.approx(100, abs=2.5)


def _every(values, step):
    spectrum = np.fft.rfft(values)[: values.size // step // 2 + 1]
    return np.fft.irfft(spectrum) / step


def test_a_remote_is_chosen_by_time_and_by_its_field(pair):
    (site, far), stranger = pair(), pair(1)[1]
    assert remotes_among([site], [stranger, replace(far, start=30_000), far]) == [far]
    assert remotes_among([site], [stranger]) == []


def test_a_channel_that_stops_costs_only_its_own_row(pair):
    site = pair(samples=4096, electric=0.02)[0]
    whole, gap = process(site), np.where(np.arange(4096) > 1000, np.nan, 0)
    with pytest.warns(MtinvWarning, match="ey is missing or stuck in 76%"):
        found = process(plus(site, ey=gap))
    assert_allclose(found.z[:, 0], whole.z[:, 0], rtol=1e-3)
    assert np.isnan(found.z[-1, 1]).all()
    assert_allclose(found.rho[:5, 1, 0], 100, rtol=0.04)


def test_one_dipole_keeps_its_frame(pair):
    c, (cos, sin) = pair(electric=0.02)[0].channels, (np.cos(0.5), np.sin(0.5))
    channels = {"hx": c["hx"], "hy": c["hy"], "ex": cos * c["ex"] + sin * c["ey"]}
    with pytest.warns(MtinvWarning, match="ex alone cannot be turned"):
        found = process(Recording(channels, 1, azimuth={"ex": np.degrees(0.5)}))
    assert found.rotation[0] == pytest.approx(np.degrees(0.5))
    assert_allclose(found.rho[:8, 0], [[0, 100]] * 8, atol=1.5)


def test_a_change_of_gain_is_timed_but_one_of_noise_is_none(pair):
    site, is_late = pair(electric=0.05)[0], np.arange(2**15) >= 20_000
    with collecting_warnings() as heard:
        process(plus(site, ex=0.5 * is_late * site.channels["ex"]))
    said = next(each for each in heard if "ex responds 1.5 times" in each)
    assert float(re.search(r"about (\d+) s", said)[1]) == pytest.approx(20_000, abs=64)
    with collecting_warnings() as heard:
        process(plus(site, hy=is_late * pair(1)[0].channels["hy"]))
    assert "disagree" not in " ".join(heard)


def test_xml_carries_the_covariances(pair, tmp_path):
    """With a polarised source, turning independent errors would make both inputs' equal."""
    c = pair(electric=0)[0].channels
    noise = 0.05 * np.array([pair(1)[0].channels[name] for name in ("ex", "ey")])
    channels = {"hx": c["hx"] + 0.2 * c["hy"], "hy": c["hx"] - 0.2 * c["hy"]}
    channels |= {
        "ex": -c["ey"] - 0.2 * c["ex"] + noise[0],
        "ey": c["ey"] - 0.2 * c["ex"] + noise[1],
    }
    with collecting_warnings():
        mtinv.write(process(Recording(channels, 1)), tmp_path / "a.xml")
    turned = mtinv.read(tmp_path / "a.xml").rotate(45).z_error[:5]
    assert_allclose(turned[:, :, 1] / turned[:, :, 0], 5, rtol=0.1)


def test_doliani_is_near_emtf_in_its_dead_band_and_goes_beyond_it(cli, shared):
    folder = shared / "data/recordings/doliani"
    tables = [f"--response={c}={folder}/converted/{c}.txt" for c in ("ex", "ey", "hx", "hy", "hz")]
    line = "process", folder / "converted/d05.txt", "--rate", 2, *tables, "--json"
    (found,) = cli(*line, "--reverse", "ex").records
    assert any("give --reverse ey instead" in each for each in found["warnings"])
    theirs = mtinv.read(folder / "d05l1_1.zss").band(5, 20)
    for mode, rho in (("xy", theirs.rho[:, 0, 1]), ("yx", theirs.rho[:, 1, 0])):
        ours = np.interp(theirs.period, found["period"], found[f"rho_{mode}"])
        assert 1 < np.median(ours / rho) < 1.08  # EMTF is itself low there.
        assert_allclose(found[f"rho_{mode}"][-4:], 125, rtol=0.15)


@pytest.mark.parametrize(
    ("name", "more", "said", "periods"),
    [
        ("clean", [], "", 11),
        ("hz-stops", [], "hz is missing", 11),
        ("ey-dead", [], "ey is dead", 11),
        ("ey-dead", ["--azimuth", "ex=12,hx=12,hy=102", "--channels", "hx,hy,ex,skip"], "12°", 11),
        ("clean", ["--remote", "rec-short-remote.csv"], "only 27% of the record", 6),
        ("restart", [], "", 6),
        ("512-hz", [], "", 6),
    ],
)
def test_the_reported_cases(cli, shared, monkeypatch, name, more, said, periods):
    monkeypatch.chdir(shared / "cases/field/reports")
    (found,) = cli("process", f"rec-{name}.csv", *more, "--json").records
    assert said in " ".join(found["warnings"])
    assert len(found["period"]) >= periods
    assert_allclose(found["rho_xy"], 100, rtol=0.04)


def test_the_reported_change_of_gain(cli, shared):
    said = cli("process", shared / "cases/field/reports/rec-gain-step.csv").err
    assert float(re.search(r"(\d+) s after the start", said)[1]) == pytest.approx(700, abs=64)


def test_a_remote_has_a_rate_of_its_own(cli, pair, tmp_path):
    site, far = pair(samples=2**13, magnetic=0.4)
    np.save(tmp_path / "a.npy", list(site.channels.values()))
    np.save(tmp_path / "b.npy", [np.repeat(each, 4) for each in far.channels.values()])
    given = "--rate 1 --rate remote=4 --channels remote=hx,hy --start 0 --start remote=0 --json"
    ran = cli("process", tmp_path / "a.npy", "--remote", tmp_path / "b.npy", *given.split())
    assert np.mean(ran.records[0]["rho_xy"][:8]) == pytest.approx(100, abs=4)


def test_a_folder_of_stations(cli, pair, tmp_path):
    (folder := tmp_path / "rec").mkdir()
    site, far = pair(samples=2**13, magnetic=0.4)
    other = replace(site, channels={**site.channels, **far.channels})
    for name, each in (("A", site), ("B", other)):
        mtinv.io.recordings.write_recording(each, folder / f"{name}.csv", "Synthetic")
    first, second = cli("process", folder, "--out", tmp_path / "out", "--json").records
    assert ("B is the remote" in first["notes"][0], second["name"]) == (True, "B")
    assert np.mean(first["rho_xy"][:8]) == pytest.approx(100, abs=4)
    assert [each.name for each in mtinv.read_survey(tmp_path / "out")] == ["A", "B"]
    assert "INVSIGCOV" in (tmp_path / "out/xml/A.xml").read_text()
    assert (tmp_path / "out/report.html").read_text().count("<img") == 8
