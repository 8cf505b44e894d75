"""Gurk's Table 4.4 and his array in Graubünden, and Schmucker's vectors in the Black Forest."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from mtinv._types import Floats
from mtinv.analysis import tensor
from mtinv.data import Survey
from mtinv.earth.array import ChannelledArray
from mtinv.errors import collecting_warnings
from mtinv.forward.distortion import channelling, distort, regional
from mtinv.forward.layered import impedance
from mtinv.forward.response import simulate
from mtinv.workflows.events import Group, hea
from mtinv.workflows.synthetic import synthesize
from mtinv.workflows.validation._check import Check, ModelReader, about, above, below

_PERIOD = np.array([100.0])
_NEAR_10_S = (7, 15)  # the model's periods on either side
_SAME_STRIKE = 10  # degrees; his own scans step by 7.2°
_JUMP = 45  # degrees: half the way from south-east to south-west

# Table 4.7. It gives C2's 80–90° as a range, and no strike for B at 10–100 s.
_SHORT, _MIDDLE, _LONG = (1, 10), (10, 100), (100, 300)
_STRIKES: dict[tuple[int, int], dict[str, float]] = {
    _SHORT: {"A": 67.5, "B": 22.5, "C1": 135, "C2": 34, "D": 112.5},
    _MIDDLE: {"A": 56, "C1": 11.5, "C2": 85, "D": 56},
    _LONG: {"A": 45, "B": 90, "C1": 135, "C2": 90, "D": 45},
}


def checks(read_model: ModelReader) -> Iterator[Check]:
    yield from _table_4_4()
    model = cast(ChannelledArray, read_model("graubuenden"))
    exact = simulate(model)
    yield from _arrows(model, exact)
    yield from _events(model, exact)
    yield from _telluric_vectors(simulate(read_model("black-forest"), _PERIOD))


def _table_4_4() -> Iterator[Check]:
    te, tm = impedance([[300, 10], [300, 1000]], [30e3], _PERIOD)
    for strike in (135, 45, 90):
        for local, sign, printed in ((135, 1, "A = B"), (45, -1, "A = −B")):
            gaps = []
            for across in (tm, te):
                station = regional("", _PERIOD, te, across, 0, strike)
                a, b = distort(station, None, channelling(local, 100)).tipper[0]
                gaps.append(abs(a - sign * b) / abs(a))
            title = f"Gurk, Table 4.4: θr = {strike}°, θl = {local}°"
            if strike == 90:
                yield Check(
                    f"{title}, 1-D (relative gap)", printed, round(gaps[1], 12), about(0, 1e-9)
                )
                yield Check(
                    f"{title}, 2-D (relative gap)", printed.replace("=", "≠"), gaps[0], above(0.01)
                )
            else:
                yield Check(f"{title} (relative gap)", printed, round(gaps[0], 12), about(0, 1e-9))


def _arrows(model: ChannelledArray, stations: Survey) -> Iterator[Check]:
    """What the text says of the arrows. The channels are fitted to all of it."""
    period, names = stations[0].period, [station.name for station in stations]
    pointers = np.array([station.tipper for station in stations])  # (sites, periods, 2)
    real, imaginary = pointers.real @ [1, 1j], pointers.imag @ [1, 1j]  # north + i east
    at_10_s = real[:, np.abs(period - 10).argmin()]
    south, west = at_10_s.real < 0, at_10_s.imag < 0
    is_on = np.isin(names, model.members()["B"])
    for title, holds, least in (
        ("real arrows that point south at 10 s", south, 90),
        ("those on the Bündnerschiefer that point south-west", (south & west)[is_on], 80),
        ("those off it that point south-east", (south & ~west)[~is_on], 80),
    ):
        note = f"{least} % is taken to meet the text"
        share = 100 * holds.mean()
        yield Check(f"Graubünden: {title} (%)", "all", share, (least, 100), note, fitted=True)
    title = "Graubünden: the longest real arrow at 10 s"
    yield Check(title, "up to 2", np.abs(at_10_s).max(), (1.5, 2), fitted=True)
    title = "Graubünden: period of the longest real arrows (s)"
    yield Check(title, 10, period[np.abs(real).mean(axis=0).argmax()], _NEAR_10_S, fitted=True)
    along_real = (imaginary * real.conj() / np.abs(real)).real.mean(axis=0)
    title = "Graubünden: period at which the imaginary arrows reverse (s)"
    after = (along_real > 0).argmax()
    about_zero = [max(after - 1, 0), after]
    reversal = float(np.interp(0, along_real[about_zero], period[about_zero]))
    yield Check(title, 10, reversal, _NEAR_10_S, fitted=True)
    turn = np.abs(np.angle(real[names.index("SUF")] / real[names.index("CAR")], deg=True))
    title = "Graubünden: least turn of the real arrow from SUF to CAR, 1–300 s (°)"
    note = "a shallow conductor and the border of two groups are placed between them"
    yield Check(title, "a jump", turn.min(), above(_JUMP), note, fitted=True)


def _groups(model: ChannelledArray, stations: Survey, band: tuple[int, int]) -> dict[str, Group]:
    with collecting_warnings():  # of ambiguous strikes; the best one is compared all the same
        events = hea(stations, groups=model.members(), band=band)
    return {group.name: group for group in events.groups[1:]}


def _misses(groups: dict[str, Group], printed: dict[str, float]) -> Floats:
    """In degrees, of each group's strike."""
    gaps = np.array([groups[name].strike - strike for name, strike in printed.items()])
    return np.abs((gaps + 90) % 180 - 90)


def _events(model: ChannelledArray, exact: Survey) -> Iterator[Check]:
    """Table 4.7, and his regional vertical fields."""
    noisy = _groups(model, synthesize(model)[0], _LONG)
    note = "the model is given it, and its channels are placed so that it shows"
    for name, printed in _STRIKES[_LONG].items():
        title = f"Graubünden: strike of {name} beyond 100 s, from data with 3 % noise (°)"
        accepted = about(printed, _SAME_STRIKE)
        yield Check(title, printed, noisy[name].strike, accepted, note, fitted=True)

    found = {band: _groups(model, exact, band) for band in _STRIKES}
    met = (
        np.concatenate([_misses(found[b], _STRIKES[b]) for b in (_SHORT, _MIDDLE)]) <= _SAME_STRIKE
    )
    title = "Graubünden: strikes of Table 4.7 under 100 s that are met within 10°"
    note = "the reconstruction gives each group one strike at all periods, where his turn"
    yield Check(title, met.size, int(met.sum()), about(met.size, 0), note, known_to_fail=True)

    # The gradient at the outer end of each band. He finds C2 the other way round from the rest.
    first = {name: group.gradient[0] for name, group in found[_SHORT].items()}
    last = {name: group.gradient[-1] for name, group in found[_LONG].items()}
    usual = sum(bool(first[name] < 0 < last[name]) for name in ("A", "B", "C1", "D"))
    title = "Graubünden: of A, B, C1 and D, those that go from induction to distortion"
    note = "it follows from the reversal of the imaginary arrows, which is fitted"
    yield Check(title, 4, usual, about(4, 0), note, fitted=True)
    title = "Graubünden: C2 shows induction beyond 100 s (gradient at 300 s, °)"
    note = "a channel's induction can only fade with period; his needs a larger, deeper conductor"
    yield Check(title, "< 0", last["C2"], below(0), note, known_to_fail=True)

    note = (
        "his estimate is −B⁰, and takes in the mean field of the channels, whose places are "
        "assumed; within 20 % would count"
    )
    for name, printed in (("C1", -1.375), ("D", -1.482)):
        ours = -found[_SHORT][name].regional[-1].real
        title = f"Graubünden: his estimate of the regional vertical field of {name} at 10 s"
        yield Check(title, printed, ours, about(printed, -printed / 5), note, known_to_fail=True)


def _telluric_vectors(stations: Survey) -> Iterator[Check]:
    vectors = tensor.telluric(np.array([station.z[0] for station in stations]))
    title = "Schmucker: frame of the telluric vectors (°)"
    note = "the lenses are given this strike"
    yield Check(title, 43, vectors["strike"].mean(), about(43, 0.5), note, restated=True)
    ratio = vectors["x_real"] / vectors["y_real"]
    note = "the lenses' shapes are chosen for it"
    for word, value in (("least", ratio.min()), ("greatest", ratio.max())):
        title = f"Schmucker: north-west vector over north-east, {word}"
        yield Check(title, "5–10", value, (5, 10), note, fitted=True)
