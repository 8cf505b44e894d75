"""What stands against a record, or against the curves that were made of it."""

from collections.abc import Sequence

import numpy as np

from mtinv._interface import option
from mtinv._text import number
from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.errors import InputError, warn
from mtinv.processing._overview import moment
from mtinv.processing._parts import Parts
from mtinv.processing._stream import Channel, Stream
from mtinv.processing.result import Processed

_MOST_SPIKES = 0.02  # of the samples; repairs work up to about half of this
_COLLINEAR = 2.5e-4  # det / trace² of a pair: its weak direction has 1.6 % of the amplitude
_UNRELATED = 0.02  # the product of the two canonical coherences of the inputs and the reference
_ONLY_NOISE = 0.1  # a squared coherence
_ENOUGH = 100  # coefficients, among which chance does not reach that
_NOTICED = 0.1  # the share of a record whose loss is worth a warning
_FIRM = 0.3  # the greatest error of ρa, for its phase to tell a polarity
_MOST = 0.7  # of the firm phases: a clear majority
_PLAUSIBLE_RHO = 0.02, 2e5
_MODES = ("xy", "ex", "hy"), ("yx", "ey", "hx")


def of_inputs(channels: Sequence[Channel], n: int, covariance: Complexes, is_used: Bools) -> None:
    """Refuse the channels after the `n` outputs, if they cannot determine a tensor."""
    area = []
    for first in range(0, len(channels) - n, 2):
        (recording, x), (_, y) = channels[n + first : n + first + 2]
        pair = covariance[:, first : first + 2, first : first + 2]
        area.append(np.abs(np.linalg.det(pair)))
        if np.median(area[-1] / np.trace(pair, axis1=1, axis2=2).real ** 2) < _COLLINEAR:
            raise InputError(
                f"{recording.name}: {x} and {y} are collinear (they record one direction of "
                "the field), so no tensor can be found"
            )
    if len(area) == 2 and is_used.any():
        link = np.abs(np.linalg.det(covariance[:, :2, 2:])) / np.sqrt(area[0] * area[1])
        if (is_unrelated := link[is_used] < _UNRELATED).mean() > _NOTICED:
            warn(
                f"the field of {channels[-1][0].name} is hardly coherent with that of "
                f"{channels[n][0].name} in {is_unrelated.sum()} of {is_used.sum()} bands, which "
                "are therefore poorly known"
            )


def of_outputs(outputs: Sequence[Channel], coherence: Floats, count: Floats) -> None:
    for (recording, name), squared, enough in zip(
        outputs, coherence.T, count.T >= _ENOUGH, strict=True
    ):
        if name != "hz" and enough.any() and squared[enough].max() < _ONLY_NOISE:
            warn(
                f"{recording.name}: {name} holds almost only noise: "
                "is it dead, or is a clock wrong?"
            )


def of_spikes(stream: Stream, spikes: Ints) -> None:
    if (share := spikes.max() / stream.length) > _MOST_SPIKES:
        worst, _ = stream.channels[int(spikes.argmax())]
        warn(
            f"{worst.name}: {share:.0%} of a channel's samples are "
            "spikes, too many to repair: do not trust the result"
        )


def of_coverage(stream: Stream, missing: Floats, longest: float) -> None:
    """Name what costs much of the site's record. Gaps that all channels share are plain to see."""
    site = stream.channels[0][0]
    if (share := stream.length / len(site)) < 1 - _NOTICED:
        reach = longest / share
        others = " and ".join(dict.fromkeys(e.name for e, _ in stream.channels if e is not site))
        warn(
            f"{site.name}: only {share:.0%} of the record is used, as {others} covers no more; "
            f"so the periods from {number(longest, 2)} to about {number(reach, 2)} s are lost"
        )
    for (recording, name), share in zip(stream.channels, missing / stream.length, strict=True):
        if share - missing.min() / stream.length > _NOTICED:
            warn(
                f"{recording.name}: {name} is missing or stuck in {share:.0%} of the record, so "
                "what depends on it comes from the rest"
            )


def of_parts(stream: Stream, parts: Parts, outputs: int) -> None:
    for row, (recording, name) in enumerate(stream.channels[:outputs]):
        if name != "hz" and (change := parts.change(row)):
            sample, factor = change
            warn(
                f"{recording.name}: the parts of the record disagree: from about "
                f"{moment(recording, stream.first + sample)}, {name} responds {factor:.2g} times "
                f"as strongly. The result fits neither; leave one out with {option('exclude')}"
            )


def reversed_dipoles(found: Processed) -> tuple[str, ...]:
    """Those whose firm phases lie in the opposite quadrant."""
    return tuple(dipole for at, (_, dipole, _) in enumerate(_MODES) if _quadrant(found, at) == 2)


def _quadrant(found: Processed, mode: int) -> int:
    """0 to 3, counted from 0–90°. Bands that are noisy, or ruled by the diagonal, have no say."""
    z = found.station.z[:, mode]
    is_firm = (found.rho_error[:, mode] < _FIRM) & (np.abs(z[:, 1 - mode]) > np.abs(z[:, mode]))
    phase = found.station.phase[is_firm, mode, 1 - mode]
    counts = np.bincount((phase % 360 // 90).astype(int) % 4, minlength=4)
    return int(counts.argmax()) if counts.max() > max(_MOST * phase.size, 2) else 0


def of_curves(found: Processed) -> list[str]:
    station, doubts = found.station, []
    for at, (mode, dipole, coil) in enumerate(_MODES):
        if (quadrant := _quadrant(found, at)) == 2:
            doubts.append(
                f"the {mode} phases are turned by 180°, so {dipole} or {coil} is reversed"
            )
        elif quadrant:
            doubts.append(
                f"the {mode} phases are about 90° out of quadrant; is the response of {coil} "
                "missing, or is its phase of the other sign?"
            )
        if (is_biased := found.may_be_biased[:, at]).any():
            bracket, period = found.bracket[is_biased, at], station.period[is_biased]
            doubts.append(
                f"without a remote, ρa {mode} may be too low by more than its error in "
                f"{is_biased.sum()} bands from {number(period[0])} to {number(period[-1])} s: "
                f"if the noise is magnetic, by a factor of {number(np.median(bracket))} at the "
                f"median, and {number(bracket.max())} at {number(period[bracket.argmax()])} s"
            )
    rho = station.rho[:, [0, 1], [1, 0]][found.rho_error < _FIRM]
    if rho.size and not _PLAUSIBLE_RHO[0] <= (median := np.median(rho)) <= _PLAUSIBLE_RHO[1]:
        doubts.append(
            f"the median ρa is {median:.3g} Ωm, so the units are probably wrong: check the "
            "dipoles' lengths and the sensors' responses"
        )
    return [f"{station.name}: {each}" for each in doubts]
