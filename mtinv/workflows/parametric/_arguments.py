"""Which arguments of `mtinv.fit` bear on which models and data."""

from collections.abc import Sequence

from mtinv.data import Station
from mtinv.data.profile import Profile, Schlumberger
from mtinv.data.transect import MODES
from mtinv.earth import LayeredEarth, Model
from mtinv.earth.near_surface import NearSurface
from mtinv.errors import warn
from mtinv.workflows.parametric._observing import Choices, Measured

_NAMES = {Station: "MT stations", Profile: "profiles", Schlumberger: "direct-current soundings"}


def unapplied(model: Model, data: Sequence[Measured]) -> dict[str, str]:
    """The arguments that would have no effect, each with a reason that goes on from its name."""
    kinds = [kind for kind in _NAMES if any(isinstance(each, kind) for each in data)]
    is_layered, is_shallow = isinstance(model, LayeredEarth), isinstance(model, NearSurface)
    is_section = not (is_layered or is_shallow)
    needs = {
        "mode": (is_layered and Station in kinds, "MT stations under a layered model"),
        "strike": (is_section and Station in kinds, "MT stations over a section"),
        "modes": (is_section, "a section"),
        "floors": (is_section, "a section"),
        "band": (Station in kinds, "MT stations"),
        "floor": (not is_shallow, "MT stations, VLF-R and direct-current soundings"),
        "background": (is_shallow, "profiles over a near-surface model"),
        "shifts": (Schlumberger in kinds, "direct-current soundings"),
    }
    kind = (
        "a layered model" if is_layered else "a section" if is_section else "a near-surface model"
    )
    given = f"{kind} is fitted to {' and '.join(_NAMES[each] for each in kinds)}"
    return {name: f"is for {use}, but {given}" for name, (bears, use) in needs.items() if not bears}


def warn_of_unapplied(model: Model, data: Sequence[Measured], choices: Choices) -> None:
    """Warn of each argument that differs from its default, and has no effect."""
    selection = choices.selection
    changed = {
        "mode": choices.mode != "det",
        "strike": selection["strike"] is not None,
        "modes": set(selection["modes"]) != set(MODES),
        "floors": bool(selection["floors"]),
        "band": selection["band"] is not None,
        "floor": selection["floor"] != 0.05,
        "background": choices.background != "offset",
        "shifts": not choices.shifts,
    }
    for name, reason in unapplied(model, data).items():
        if changed[name]:
            warn(f"{name} is not applied: it {reason}")
