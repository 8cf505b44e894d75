"""The survey that best constrains a model's free numbers, within a budget."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._interface import option
from mtinv._result import Result
from mtinv._types import Floats, Progress
from mtinv.earth import Model
from mtinv.earth._outlines import joined
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward.physics import physics_of
from mtinv.inverse.design import Information, nonlinearity, prior_deviation, sensitivities
from mtinv.inverse.nuisance import marginal
from mtinv.inverse.parametric import MESHED, ModelProblem, template_of
from mtinv.workflows._views import own_view
from mtinv.workflows.design._allowance import BACKGROUND, STATIC_SHIFT, Allowance, Nuisances
from mtinv.workflows.design._survey import candidates, evenly, with_measured

_RECORD = 10 / 86_400  # days of recording for each second of the longest period
_UNRESOLVED = 0.7  # of the prior's deviation: the data then tell less than the prior does
_NONLINEAR = 0.5  # errors by which the response may depart from its linearisation
_MOST_SITES = 10_000
_FURTHER = 5  # sites beyond the budget, whose gain is given too
_ALIKE = 1e-3  # Sites whose information differs by a smaller share of it tell the same.


@dataclass(frozen=True, eq=False)
class Design(Result):
    """A survey, and what it promises. Deviations are in each target's own unit.

    They are geometric means over the prior, of linearised posteriors that include the prior.

    Attributes:
        sites: in metres, the most useful first. Over an area, all sites are rows of x and y.
        periods: those to record at each; none for near-surface profiles.
        uniform_sites, uniform_sd: an evenly spaced survey of the same cost.
        gain: the mean deviation as a fraction of the prior's, with 0, 1, 2 … sites, to beyond the
            budget.
        days: the time that it takes.
        unresolved: the targets that all candidate sites together would leave much as they are.
        static_shift, background: the unknowns that the deviations allow for.
        position_matters: False if all candidates tell the same, as over a layered earth. The
            sites are then spread evenly, but any others would do.
        gain_alone: over an area, `gain` with each candidate as the only new site.
        outlines: over an area, those of the bodies at their starts, with NaN after each.
    """

    targets: tuple[str, ...]
    sites: Annotated[Floats, "site x_and_y?; m"]
    periods: Annotated[Floats, "period; s"]
    expected_sd: Annotated[Floats, "target"]
    uniform_sites: Annotated[Floats, "site x_and_y?; m"]
    uniform_sd: Annotated[Floats, "target"]
    prior_sd: Annotated[Floats, "target"]
    gain: Annotated[Floats, "site_count"]
    days: float
    candidates: Annotated[Floats, "candidate x_and_y?; m"]
    measured: Annotated[Floats, "measured_site x_and_y?; m"]
    unresolved: tuple[str, ...]
    noise: float
    seed: int
    definition: str
    warnings: tuple[str, ...]
    static_shift: float | None = None
    background: str = "none"
    position_matters: bool = True
    gain_alone: Annotated[Floats | None, "candidate"] = None
    outlines: Annotated[Floats | None, "outline_point x_and_y; m"] = None


def design(
    model: Model,
    budget: int | None = None,
    *,
    days: float | None = None,
    setup_days: float = 0.5,
    sites: ArrayLike | None = None,
    periods: ArrayLike | None = None,
    avoid: Sequence[ArrayLike] = (),
    measured: ArrayLike = (),
    targets: Sequence[str] = (),
    noise: float = 0.05,
    draws: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    count: int | None = None,
    static_shift: float | None = STATIC_SHIFT,
    background: str = BACKGROUND,
) -> Design:
    """Choose sites, and the longest period, for the free numbers of a model.

    Args:
        count: the number of new sites; by default 5, unless `days` is given.
        budget: the same as `count`. Everywhere else it counts a sampler's models.
        days: or the time for all of them. Each takes `setup_days`, and ten times its longest
            period.
        sites, periods: the candidates; by default the model's. For a 3-D model, sites that are
            rows of x and y are planned with the whole tensor and the tipper.
        avoid: what cannot be reached: stretches of y, or pairs of a stretch of x and one of y.
        measured: sites that have all the periods already.
        targets: the names that count; by default all. The others stay unknown too.
        noise: relative to each |Z| (0.6 times it in the tipper), or to each profile's largest
            value.
        draws: from the prior, over which the design is averaged; by default 8 to 64.
        static_shift: the factor on ρa that is one deviation of the unknown, log-normal shift of
            each site and mode. None takes the shifts as known.
        background: what is unknown of each profile's: ``none``, ``offset`` or ``trend``.
    """
    template = template_of(model)
    new_sites = _new_sites(count=count, budget=budget, days=days)
    period, offered = candidates(model, periods, sites, noise)
    site, is_new = with_measured(model, offered, measured, avoid)
    offered, old = site[is_new], site[~is_new]
    view = own_view(model, site)
    allowance = Allowance.of(view, static_shift, background)
    every = view.plan(period, site, noise)
    if not view.has_periods:
        period = np.empty(0)  # All transmitters are read at once, so no period costs time.
    problem = ModelProblem(template, every.observations)
    names = tuple(_checks.one_of("a target", name, problem.names) for name in targets)
    names = names or problem.names
    wanted = np.array([problem.names.index(name) for name in names])
    unknown = Nuisances(problem, every, site, allowance)
    if draws is None:
        draws = 8 if problem.cost >= MESHED else 64
    draws = _checks.whole("draws", draws, 1, 4096)
    prepared: list[Floats] = []

    def prepare(x: Floats) -> None:
        if progress:
            progress("sensitivities over the prior", len(prepared) / draws)
        problem.anchor(x, accurate=False)
        prepared.append(x)

    with collecting_warnings():
        points, rows = sensitivities(problem, draws, _checks.seed(seed), prepare, unknown.columns)
    size = rows.shape[-1]
    # The information of each site up to each longest period: (periods, sites, draws, n, n).
    parts = np.zeros((max(period.size, 1), len(site), draws, size, size))
    for k, row in enumerate(rows):
        np.add.at(parts[:, :, k], (every.period, every.site), row[:, :, None] * row[:, None])
    # A site's shifts are integrated out here. Backgrounds join the sites, so they stay parameters.
    parts = marginal(np.cumsum(parts, axis=0), unknown.shifts)
    known = np.eye(size - unknown.shifts) + parts[-1, ~is_new].sum(axis=0)
    setup = float(_checks.positive("setup_days", setup_days, or_zero=True))
    # `last` is the index of the longest period. The one whose sites do best is taken.
    costs = setup + _RECORD * np.r_[period, 0][: len(parts)]
    options = _affordable(costs, new_sites, days, len(offered))
    plans = {last: Information(points, parts[last, is_new], known, wanted) for last in options}
    last = min(options, key=lambda last: plans[last].score(plans[last].greedy(options[last])))
    plan = plans[last]
    even = evenly(offered, options[last])
    matters = not (physics_of(model).is_uniform or _are_alike(plan.by_site))
    chosen = plan.best(options[last], even) if matters else even

    # A deviation of ln x becomes one of x, at the geometric mean of the draws.
    logs = np.array([parameter.log for parameter in problem.parameters])
    prior = prior_deviation(problem) * np.exp(np.where(logs, points.mean(axis=0), 0))

    def fractions(information: Information, sites: list[int]) -> Floats:
        """Each target's deviation over the prior's, as a geometric mean over the draws."""
        return np.exp(np.log(information.deviations(sites)).mean(axis=0))[wanted]

    everything = Information(points, parts[-1, is_new], known, wanted)
    limit = fractions(everything, list(range(len(offered))))
    unresolved = tuple(name for name, left in zip(names, limit, strict=True) if left > _UNRESOLVED)
    warnings = [f"no survey among the candidates resolves {name}" for name in unresolved]
    is_planned = np.isin(every.site, np.flatnonzero(is_new)[chosen]) & (every.period <= last)
    used = np.flatnonzero(is_planned | ~is_new[every.site])
    if len(chosen) + len(old) <= allowance.terms:
        needed = f"an unknown {allowance.background} takes {allowance.terms + 1} or more"
        warnings.append(f"so few sites tell nothing of the targets: {needed}")
    problem.anchor(problem.start, accurate=False)
    if nonlinearity(problem, problem.start, used, partial(unknown.whitened, used)) > _NONLINEAR:
        warnings.append(
            "the problem is not near-linear over these deviations, so they are only a guide"
        )
    warn(*warnings)
    further = plan.greedy(len(chosen) + _FURTHER, chosen)
    for_maps = {}
    if site.ndim == 2:
        for_maps["gain_alone"] = np.exp([plan.score([each]) for each in range(len(offered))])
        for_maps["outlines"] = joined(model.outlines())
    return Design(
        targets=names,
        sites=offered[chosen],
        periods=period[: last + 1],
        expected_sd=prior[wanted] * fractions(plan, chosen),
        uniform_sites=offered[even],
        uniform_sd=prior[wanted] * fractions(plan, even),
        prior_sd=prior[wanted],
        gain=np.exp([plan.score(further[:n]) for n in range(len(further) + 1)]),
        days=float(costs[last] * len(chosen)),
        candidates=offered,
        measured=old,
        unresolved=unresolved,
        noise=noise,
        seed=seed,
        definition=template.text,
        warnings=tuple(warnings),
        static_shift=allowance.static_shift,
        background=allowance.background,
        position_matters=matters,
        **for_maps,
    )


def _are_alike(by_site: Floats) -> bool:
    """Whether there are several sites, and all have the same information (sites, k, n, n)."""
    spread, size = np.ptp(by_site, axis=0), np.abs(by_site).max(axis=0)
    return len(by_site) > 1 and bool((spread <= _ALIKE * size).all())


def _new_sites(**limits: Any) -> int | None:
    """Their number, unless the days limit the survey, or nothing does."""
    given = [name for name, limit in limits.items() if limit is not None]
    if len(given) > 1:
        first, second, *_ = map(option, given)
        raise InputError(f"{first} and {second} both limit the survey, but only one can")
    if given in ([], ["days"]):
        return None
    return _checks.whole(given[0], limits[given[0]], 1, _MOST_SITES)


def _affordable(costs: Floats, budget: int | None, days: float | None, most: int) -> dict[int, int]:
    """For each longest period that is worth considering, the number of sites."""
    if days is None:
        return {costs.size - 1: min(5 if budget is None else budget, most)}
    fitting = float(_checks.positive("days", days)) / np.maximum(costs, 1e-9)
    counts = np.minimum(fitting + 1e-9, most).astype(int)  # Rounding must not cost a site.
    if not counts[0]:
        raise InputError(f"days is {days:g}, but one site takes {costs[0]:.3g}")
    # Of the periods that allow the same number of sites, the longest is always best.
    return {int(last): int(counts[last]) for last in np.flatnonzero(counts > np.r_[counts[1:], 0])}
