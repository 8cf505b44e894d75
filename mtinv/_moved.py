"""The earlier import paths of modules, each of which gives the very module that has moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "mtinv.inverse.convergence": "mtinv.inverse.sampling.convergence",
    "mtinv.inverse.dplus": "mtinv.inverse.layered.dplus",
    "mtinv.inverse.least_squares": "mtinv.inverse.optimise.marquardt",
    "mtinv.inverse.occam": "mtinv.inverse.layered.occam",
    "mtinv.inverse.posterior": "mtinv.inverse.layered.posterior",
    "mtinv.inverse.profile_observation": "mtinv.inverse.observations.profile",
    "mtinv.inverse.surrogate": "mtinv.inverse.sampling.surrogate",
    "mtinv.inverse.transd": "mtinv.inverse.layered.transd",
    "mtinv.report.profile": "mtinv.report.section",
    "mtinv.workflows.profile": "mtinv.workflows.section",
}
"""A package takes its modules with it."""


def _new_name(name: str) -> str | None:
    package, _, module = name.rpartition(".")
    return f"{MOVED[package]}.{module}" if package in MOVED else MOVED.get(name)


class Finder:
    """Both the finder and the loader of the import system, for the names in `MOVED`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_new_name(module.__name__)))
