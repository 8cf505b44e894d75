from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import InputError, MtinvWarning, process
from mtinv.data.recording import Response
from mtinv.processing import between


def changed(recording, **channels):
    return replace(recording, channels={**recording.channels, **channels})


@pytest.mark.parametrize("method", ["robust", "ls", "enhanced"])
def test_a_clean_half_space(pair, curves, method):
    rho, phase = curves(process(pair(electric=1e-3)[0], method=method), 200)
    np.testing.assert_allclose(rho, 100, rtol=0.015)
    np.testing.assert_allclose(phase, 45, atol=0.3)


def test_a_long_record_adds_up_its_sections(pair, curves):
    station = process(pair(samples=2**18)[0])
    np.testing.assert_allclose(curves(station, 15)[0], 100, rtol=0.006)
    np.testing.assert_allclose(station.tipper[:10], [[0.2, -0.1j]] * 10, atol=0.002)
    shorter = process(pair(samples=2**14)[0])
    np.testing.assert_allclose(shorter.z_error[:3] / station.z_error[:3], 4, rtol=0.15)


def test_remote_reference_removes_the_bias_of_magnetic_noise(pair, curves):
    site, far = pair(magnetic=0.4)
    assert curves(process(site))[0].mean() == pytest.approx(100 / 1.16**2, abs=2)
    assert curves(process(site, far))[0].mean() == pytest.approx(100, abs=2)


@pytest.mark.parametrize("channel", ["ex", "hy"])
@pytest.mark.parametrize("width", [1, 20])
def test_spikes_wreck_least_squares_only(pair, curves, channel, width):
    site, rng = pair(electric=0.05)[0], np.random.default_rng(1)
    spiked = site.channels[channel].copy()
    size = 1000 * np.diff(spiked).std()
    for first in rng.integers(0, spiked.size - width, 200 // width):
        spiked[first : first + width] += size * rng.standard_normal(width)
    site = changed(site, **{channel: spiked})
    longest = 200 if width == 1 else 50
    assert np.abs(curves(process(site, method="ls"), longest)[0] - 100).max() > 50
    np.testing.assert_allclose(curves(process(site), longest)[0], 100, rtol=0.05)


@pytest.mark.parametrize("method", ["robust", "ls"])
def test_errors_cover_the_truth(pair, method):
    misses = []
    for seed in range(25):
        station = process(*pair(seed, 2**13, 0.2, 0.1), method=method)
        exact = mtinv.units.to_impedance(100, 45, station.period)[:, None, None]
        misses.append((station.z - exact * [[0, 1], [-1, 0]]) / station.z_error)
    misses = np.abs(np.array(misses).view(float))
    assert np.mean(misses < 1) == pytest.approx(0.683, abs=0.04)
    assert np.mean(misses < 1.96) == pytest.approx(0.95, abs=0.025)


def test_coherence_selects_the_quiet_part(pair, curves):
    site, noisy = pair()[0], pair(magnetic=1)[0]
    both = {k: np.r_[v[:9999], np.nan, noisy.channels[k][10000:]] for k, v in site.channels.items()}
    site = replace(site, channels=both)
    assert curves(process(site, method="ls"), 15)[0].mean() < 50
    chosen = process(site, method="ls", coherence=0.9)
    np.testing.assert_allclose(curves(chosen, 15)[0], 100, rtol=0.04)


def test_gaps_and_stuck_stretches(pair, curves):
    site = pair(electric=0.02)[0]
    ex, hy = site.channels["ex"].copy(), site.channels["hy"].copy()
    hy[9000:9003] = 99999
    ex[::1500], ex[3000:5000], hy[20000:22000] = np.nan, np.nan, hy[20000]
    np.testing.assert_allclose(curves(process(changed(site, ex=ex, hy=hy)), 200)[0], 100, rtol=0.03)


def test_layout_and_sensors_are_undone(pair):
    site = pair(electric=1e-3)[0]
    c, f = site.channels, np.fft.rfftfreq(len(site))

    def along(field, azimuth):
        return c[f"{field}x"] * np.cos(np.radians(azimuth)) + c[f"{field}y"] * np.sin(
            np.radians(azimuth)
        )

    def coil(f):
        return 30j * f / (1 + 10j * f)

    table = np.geomspace(1e-3, 1, 60)
    laid = replace(
        changed(
            site,
            ex=0.05 * along("e", 20),
            ey=-0.08 * along("e", 125),
            hx=along("h", -10),
            hy=np.fft.irfft(np.fft.rfft(along("h", 80)) * coil(f)),
        ),
        gain={"ex": 0.05, "ey": -0.08},
        azimuth={"ex": 20, "ey": 125, "hx": -10, "hy": 80},
        response={"hy": Response(table, coil(table))},
    )
    with pytest.warns(MtinvWarning, match="s are left out: the sensor's response"):
        found = process(laid).band(0, 100)
    exact = mtinv.units.to_impedance(100, 45, found.period)[:, None, None]
    assert np.abs(found.z / exact - [[0, 1], [-1, 0]]).max() < 0.01


def test_a_base_is_aligned_by_time_to_a_fraction_of_a_sample(pair, curves):
    site, far = pair(electric=0.02)
    shift = np.exp(2j * np.pi * np.fft.rfftfreq(len(far)) * 0.3)
    later = {k: np.fft.irfft(np.fft.rfft(v) * shift)[700:] for k, v in far.channels.items()}
    electrodes = replace(site, channels={k: site.channels[k] for k in ("ex", "ey")})
    station = process(electrodes, base=replace(far, channels=later, start=700.3))
    np.testing.assert_allclose(curves(station)[1], 45, atol=0.3)


@pytest.mark.parametrize("field", ["e", "h"])
def test_tensors_between_stations(pair, field):
    base, tensor = pair(electric=0.01)[0], np.array([[2, 0.5], [0.5, 1]])
    names = f"{field}x", f"{field}y"
    mixed = tensor @ np.array([base.channels[name] for name in names])
    site = replace(base, channels=dict(zip(names, mixed, strict=True)))
    found = between(site, base, field)
    assert np.abs(found.tensor - tensor).max() < 1e-6
    assert np.abs(found.vero[:5] - tensor).max() < 0.05
    axes = 1.5 + np.sqrt(0.5), 1.5 - np.sqrt(0.5), 22.5
    np.testing.assert_allclose(np.median(found.relative_ellipse[:10], axis=0), axes, rtol=0.03)
    if field == "e":
        z = process(site, base=base, method="ls").z
        np.testing.assert_allclose(z, tensor @ process(base, method="ls").z, atol=1e-9)


def test_unusable_records_get_a_clear_message(pair):
    site, far = pair(samples=4096)
    for arguments, message in (
        (
            (site, replace(pair(1, 4096)[1], start=5000)),
            "do not overlap in time: site runs from 1970",
        ),
        ((site, replace(far, start=np.nan)), "give the start of each"),
        ((changed(site, hy=np.zeros(4096)),), "channel hy is dead"),
        ((changed(site, hy=-2 * site.channels["hx"]),), "site: hx and hy are collinear"),
        ((site, changed(far, hy=far.channels["hx"])), "far: hx and hy are collinear"),
        ((pair(samples=200)[0],), "too short"),
    ):
        with pytest.raises(InputError, match=message):
            process(*arguments)
    with pytest.raises(InputError, match="sampled at 1 Hz, but far at 2 Hz"):
        between(site, replace(far, rate=2), "h")
    for arguments, message in (
        (
            (changed(site, ex=site.channels["ex"] + 1e5 * (np.arange(4096) % 20 == 0)),),
            "5% of a channel's",
        ),
        ((changed(site, hz=np.ones(4096)),), "hz is dead"),
        ((changed(site, ex=pair(5, 4096)[0].channels["ex"]),), "ex holds almost only noise"),
        ((site, pair(1, 4096)[1]), "hardly coherent"),
    ):
        with pytest.warns(MtinvWarning, match=message):
            process(*arguments)
