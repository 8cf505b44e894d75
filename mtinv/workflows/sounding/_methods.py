"""Each method, from a curve that is ready to fit to a result that lacks only its station."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mtinv._interface import option
from mtinv._types import Floats, Progress
from mtinv.data import Sounding
from mtinv.earth import LayeredEarth
from mtinv.inverse.layered import dplus, occam, transd
from mtinv.inverse.layered._band_caveats import loose_edges, separate_modes
from mtinv.inverse.layered._shifted import ShiftedProblem
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import ensembles as sampling
from mtinv.workflows.sounding import _limits
from mtinv.workflows.sounding._appraisal import typical_draw
from mtinv.workflows.sounding._layer_choice import LayerChoice, problem_for
from mtinv.workflows.sounding.fit import SoundingFit
from mtinv.workflows.sounding.settings import Settings

_OCCAM_LAYERS = 60  # about ten a decade of depth, so that the smoothing shapes the model


def _by_marquardt(sounding: Sounding, settings: Settings, progress: Progress | None) -> SoundingFit:
    choice = LayerChoice(sounding, settings, progress)
    solution = choice.least_squares()
    model = LayeredEarth(*np.split(choice.values(solution), [choice.layers]))
    notes = []
    if solution.at_bounds:
        notes.append(
            f"on a bound, so known on one side at best: {', '.join(solution.at_bounds)} "
            f"({option('bounds')} limits resistivities, and {option('depths')} thicknesses)"
        )
    top, base = settings.depths or (0, np.inf)
    if ((model.depth[1:] < top) | (model.depth[1:] > base * (1 + 1e-9))).any():
        notes.append(
            f"an interface lies outside {option('depths')}: marquardt only keeps each layer "
            "thinner than the base, and thicker than a hundredth of the top"
        )
    return SoundingFit(
        None, sounding, settings, model, warnings=tuple(_limits.deciding(choice, solution)),
        notes=tuple(notes), layer_counts=choice.counts, solution=solution,
    )  # fmt: skip


def _with_fixed(
    problem: Problem, names: tuple[str, ...], values: Floats, settings: Settings
) -> Floats:
    """The values (..., n) of all the problem's parameters, from those of the free ones."""
    whole = np.empty((*values.shape[:-1], len(problem.names)))
    for index, name in enumerate(problem.names):
        whole[..., index] = settings.fixed.get(name) or values[..., names.index(name)]
    return whole


def _by_mcmc(sounding: Sounding, settings: Settings, progress: Progress | None) -> SoundingFit:
    choice = LayerChoice(sounding, settings, progress)
    layers = choice.problem(choice.layers)
    whole: Problem = layers
    start = layers.values(layers.into_prior(choice.best[choice.layers].x))
    if settings.fixed:
        start = choice.least_squares().values[None]
    if settings.static_shift:
        whole = ShiftedProblem(layers, settings.shift_spread)
        start = np.column_stack([start, np.ones(len(start))])
    free = whole.fix(settings.fixed) if settings.fixed else whole
    samples = sampling.sample_about(
        free,
        free.point(start),  # The search over layers has been through the whole prior.
        sampling.WALKERS,
        settings.budget or sampling.BUDGET,
        np.random.default_rng(settings.seed),
        progress,
    )
    values = _with_fixed(whole, samples.names, samples.values, settings)
    posterior = LayeredPosterior.of(layers, replace(samples, names=whole.names, values=values))
    modes = tuple(f"{mode}; one interval cannot describe it" for mode in samples.modes)
    return SoundingFit(
        None, sounding, settings, *typical_draw(posterior, same_count=True),
        warnings=(*modes, *_limits.deciding(choice, choice.least_squares())),
        layer_counts=choice.counts, posterior=posterior,
    )  # fmt: skip


def _by_transd(sounding: Sounding, settings: Settings, progress: Progress | None) -> SoundingFit:
    choice = LayerChoice(sounding, settings, progress)
    most = settings.layers or settings.max_layers or transd.MOST_LAYERS
    fewest = settings.layers or 1
    counts = [n for n in choice.best if max(fewest, choice.layers) <= n <= most]
    posterior = transd.sample_layers(
        choice.problem(most),
        [choice.problem(n).into_prior(x) for n in counts for x in choice.best[n].x[:2]],
        fewest=fewest,
        shift_spread=settings.shift_spread,
        error_scale=settings.error_scale,
        student_t=settings.student_t,
        budget=settings.budget or transd.BUDGET,
        seed=settings.seed,
        progress=progress,
    )
    typical = typical_draw(posterior, same_count=False)
    fit = SoundingFit(None, sounding, settings, *typical, posterior=posterior)
    if not posterior.convergence.converged:
        return fit  # Chains that have not mixed look like modes.
    return replace(
        fit, warnings=tuple(separate_modes(posterior)), notes=tuple(loose_edges(posterior))
    )


def _by_occam(sounding: Sounding, settings: Settings, progress: Progress | None) -> SoundingFit:
    problem = problem_for(sounding, settings, settings.layers or _OCCAM_LAYERS)
    target = settings.target or 1.0
    model, smoothing = occam.occam(problem, target)
    missed = (
        f"the target RMS of {target:g} is out of reach; "
        "this is the smoothest model within 1 % of the best fit"
    )
    warnings = () if smoothing.reached else (missed,)
    return SoundingFit(None, sounding, settings, model, warnings=warnings, smoothing=smoothing)


def _by_dplus(sounding: Sounding, settings: Settings, progress: Progress | None) -> SoundingFit:
    sheets = dplus.dplus(sounding, phase_only=settings.phase_only, progress=progress)
    return SoundingFit(None, sounding, settings, sheets.as_layers(sounding.period), sheets=sheets)


BY_METHOD: dict[str, Callable[[Sounding, Settings, Progress | None], SoundingFit]] = {
    "marquardt": _by_marquardt,
    "occam": _by_occam,
    "dplus": _by_dplus,
    "mcmc": _by_mcmc,
    "transd": _by_transd,
}
