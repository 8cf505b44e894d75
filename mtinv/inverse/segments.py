"""Which segments of a Schlumberger sounding are shifted.

Small bodies near the potential electrodes multiply all the readings of one MN by a factor. But a
layered earth also gives two MN different readings at the same AB/2. So the two are told apart with
an earth of many thin layers, which can give any curve that layers can, and has that effect in full.
About its best fit ln ρa = J m + G s + noise is linear in the layers m and the shifts s. With normal
priors on both, the evidence for each set of shifted segments has a closed form.
"""

from itertools import product

import numpy as np
from scipy import special

from mtinv._types import Bools, Floats
from mtinv.data.profile import Schlumberger
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.inverse.optimise.marquardt import marquardt
from mtinv.inverse.problem import Parameter, Problem

_MOST_SEGMENTS = 10  # With more, MN grows with AB rather than in steps.
_LAYERS_A_DECADE = 6  # more than a sounding resolves
_MOST_LAYERS = 40  # which bounds the time for a spread of many decades
_STEP = 1.0  # The prior's deviation of ln ρ from one layer to the next, which allows sharp edges.
_LEVEL = 10.0  # That of the top layer's ln ρ: as good as unknown.
_SHIFT = 0.7  # That of a shift's ln factor.
_ODDS = 0.04  # of a first shift, so that noise alone shows one in under 1 % of soundings
_FURTHER_ODDS = 0.3  # of each other, as ground that shifts one segment often shifts more
_OUTLIER = 2.5  # deviations from the smooth curve, beyond which a reading's error is raised
_ROUNDS = 3  # of fitting and raising errors
_FIRST_NOISE = 0.03  # of ln ρa, for the fit about which all is linearised
_NOISES = np.geomspace(0.01, 0.5, 24)  # Readings in the field are no better than 1 %.
_TIE = 1.0  # ln of a ratio of evidence that decides nothing


def shifts(sounding: Schlumberger) -> dict[float, float]:
    """For the MN/2 of each shifted segment, the factor by which it reads too high.

    As few segments as can be are shifted, and at least one is not. Where that leaves a choice, the
    widest MN is held, as small bodies disturb it least.
    """
    spacings = [
        float(mn2)
        for mn2 in np.unique(sounding.mn2)
        if np.unique(sounding.ab2[sounding.mn2 == mn2]).size > 1
    ]
    if not 1 < len(spacings) <= _MOST_SEGMENTS:
        return {}
    problem = _ManyLayers(sounding, np.equal.outer(spacings, sounding.mn2))
    best = problem.start
    for _ in range(_ROUNDS):
        best = marquardt(problem, best, iterations=40).values
        problem.discount_outliers(best)
    subsets = np.array(list(product((False, True), repeat=len(spacings)))[:-1])
    evidence, sizes = _evidence(problem, best, subsets)
    counts = subsets.sum(axis=1)
    evidence += np.where(counts, np.log(_ODDS) + (counts - 1) * np.log(_FURTHER_ODDS), 0)
    fewest = counts == counts[evidence.argmax()]
    chosen = int(np.argmax(evidence - _TIE * subsets[:, -1] - np.where(fewest, 0, np.inf)))
    factors = np.exp(sizes[chosen]).tolist()
    return {mn2: factors[index] for index, mn2 in enumerate(spacings) if subsets[chosen, index]}


class _ManyLayers(Problem):
    """The unknowns are the top layer's ln ρ, its steps downward, and each segment's shift, all in
    deviations of their priors. The priors follow the readings as further data."""

    def __init__(self, sounding: Schlumberger, members: Bools) -> None:
        self.sounding = sounding
        self.members = members
        ends = sounding.ab2.min() / 5, sounding.ab2.max() / 1.5  # the depths that the spread senses
        count = min(int(_LAYERS_A_DECADE * np.log10(ends[1] / ends[0])) + 2, _MOST_LAYERS)
        self._thickness = np.diff(np.geomspace(*ends, count), prepend=0)
        self._steps = np.r_[_LEVEL, np.full(count, _STEP)]
        self._level = np.log(sounding.rho).mean()
        self.start = np.zeros(self._steps.size + len(members))
        known = sounding.relative_error[np.isfinite(sounding.relative_error)]
        typical = np.median(known) if known.size else 1.0
        self._stated = 1 / np.fmax(sounding.relative_error / typical, 1)
        self.weight = self._stated
        super().__init__(
            [Parameter(str(index), -8, 8, log=False) for index in range(self.start.size)],
            np.r_[np.log(sounding.rho), self.start],
            np.r_[_FIRST_NOISE / self.weight, np.ones(self.start.size)],
        )

    def discount_outliers(self, x: Floats) -> None:
        """A few bad readings must not pass for noise that hides the shifts of all the others."""
        count = self.weight.size
        gap = np.abs(self.data - self.predict(x))[:count] * self._stated
        deviation = max(np.median(gap) / special.ndtri(0.75), _FIRST_NOISE)
        self.weight = self._stated / np.maximum(gap / (_OUTLIER * deviation), 1) ** 2
        self.error = np.r_[deviation / self.weight, self.error[count:]]

    def predict(self, x: Floats) -> Floats:
        layers, shift = np.split(x, [self._steps.size], axis=-1)
        rho = np.exp(self._level + np.cumsum(layers * self._steps, axis=-1).clip(-40, 40))
        curve = apparent_resistivity(rho, self._thickness, self.sounding.ab2, self.sounding.mn2)
        readings = np.log(np.maximum(curve, 1e-30)) + _SHIFT * shift @ self.members
        return np.concatenate([readings, x], axis=-1)


def _evidence(problem: _ManyLayers, best: Floats, subsets: Bools) -> tuple[Floats, Floats]:
    """ln of the evidence (subsets,), and the best ln factors (subsets, segments).

    For y = A u + noise, with u ~ N(0, I) and noise of deviation σ, and H = I + AᵀA/σ², b = Aᵀy/σ²:
    −2 ln p(y) = n ln σ² + ln det H + yᵀy/σ² − bᵀH⁻¹b. It is summed over the levels of noise.
    """
    count = problem.weight.size
    segments = subsets.shape[1]
    design = problem.jacobian(best)[:count] * problem.weight[:, None]
    target = (problem.data - problem.predict(best))[:count] * problem.weight + design @ best
    active = np.c_[np.ones((len(subsets), best.size - segments)), subsets]  # (subsets, unknowns)
    normal = design.T @ design * active[:, :, None] * active[:, None, :]
    eigenvalues, vectors = np.linalg.eigh(normal)
    along = np.einsum("sij,si->sj", vectors, target @ design * active)
    variance = _NOISES[:, None] ** 2
    damped = np.maximum(eigenvalues, 0) + variance[..., None]  # σ² H, (noises, subsets, unknowns)
    misfit = (target @ target - (along**2 / damped).sum(axis=-1)) / variance
    volume = np.log(damped / variance[..., None]).sum(axis=-1)
    logs = -(count * np.log(variance) + volume + misfit) / 2
    likeliest = damped[logs.argmax(axis=0), np.arange(len(subsets))]
    unknowns = np.einsum("sij,sj->si", vectors, along / likeliest)
    return special.logsumexp(logs, axis=0), _SHIFT * unknowns[:, -segments:]
