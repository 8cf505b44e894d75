import numpy as np
import pytest

from mtinv import Recording


@pytest.fixture(scope="session")
def pair():
    """Makes a site over 100 Ωm and a remote, from ρa = 0.2 T |E/B|² alone."""

    def make(seed=0, samples=2**15, electric=0.1, magnetic=0.0, **settings):
        rng, f = np.random.default_rng(seed), np.fft.rfftfreq(samples)
        f[0] = np.inf

        def field():
            return rng.standard_normal((2, f.size, 2)) @ [1, 1j] / f

        b, z = field(), np.sqrt(500j * np.nan_to_num(f, posinf=0))
        e = z * (b[::-1] * [[1], [-1]] + electric * field())
        rows = [*(b + magnetic * field()), 0.2 * b[0] - 0.1j * b[1] + 0.01 * field()[0], *e]
        site = dict(zip(("hx", "hy", "hz", "ex", "ey"), np.fft.irfft(rows), strict=True))
        far = dict(zip(("hx", "hy"), np.fft.irfft(b + magnetic * field()), strict=True))
        return Recording(site, 1, start=0, **settings), Recording(far, 1, "far", start=0)

    return make


@pytest.fixture(scope="session")
def curves():
    """Gives ρa and phase of xy and yx, up to a period."""

    def of(station, longest=50):
        station = station.band(0, longest)
        return station.rho[:, [0, 1], [1, 0]], station.phase[:, [0, 1], [1, 0]]

    return of
