"""Can each predicted row of `mtinv validate` fail? Break the physics, and see.

    python benchmarks/broken_physics.py

A row counts as seen to fail if it gives a finite number outside its range, so a crash or a NaN
does not count. A topic is rerun only while one of its rows is still standing. The status is 1 if
any predicted row never failed.
"""

import logging
import sys
import warnings
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import mtinv
from mtinv import _checks, units
from mtinv.forward import distortion, layered, near_surface, physics
from mtinv.forward.section.solver import Solver
from mtinv.io import model_file
from mtinv.workflows.validation._validation import TOPICS


@contextmanager
def replaced(right, wrong):
    """Each module of mtinv that has the function `right` gets `wrong(right, *arguments)`."""

    def broken(*arguments, **options):
        return wrong(right, *arguments, **options)

    with ExitStack() as patches:
        for name, module in list(sys.modules.items()):
            if name.startswith("mtinv") and vars(module).get(right.__name__) is right:
                patches.enter_context(patch.object(module, right.__name__, broken))
        yield


def models(change):
    """Each model is changed as it is read."""
    return replaced(model_file.read_model, lambda read, name: change(read(name)))


def with_bodies(change):
    """The bodies of each model that has any are changed."""
    return models(lambda m: replace(m, bodies=change(m.bodies)) if hasattr(m, "bodies") else m)


@contextmanager
def time_reversed():
    response = Solver.response

    def conjugate(*arguments):
        return {kind: values.conj() for kind, values in response(*arguments).items()}

    with (
        replaced(layered.impedance, lambda f, *arguments: f(*arguments).conj()),
        patch.object(Solver, "response", conjugate),
    ):
        yield


def like_the_host(model):
    """The cylinder keeps its outline, but has the resistivity of the deepest layer it cuts."""
    if not hasattr(model, "axis"):
        return replace(model, bodies=()) if hasattr(model, "bodies") else model
    discs = [
        replace(d, resistivity=model.resistivity[np.searchsorted(model.thickness.cumsum(), d.z[1])])
        for d in model.bodies
    ]
    return replace(model, bodies=tuple(discs))


BREAKS = {
    "μ0 lacks its 4π": lambda: patch.object(units, "MU0", 1e-7),
    "the sign of time is reversed": time_reversed,
    "the layers' thicknesses are read as feet": lambda: replaced(
        layered.impedance, lambda f, rho, h, period: f(rho, 0.3048 * np.asarray(h), period)
    ),
    "the layers lie upside down": lambda: replaced(
        layered.impedance, lambda f, rho, h, period: f(np.flip(rho, -1), np.flip(h, -1), period)
    ),
    "TE and TM are swapped": lambda: replaced(
        physics.two_dimensional, lambda f, te, tm, tipper: f(tm, te, tipper)
    ),
    "TM is solved as TE": lambda: replaced(
        physics.two_dimensional, lambda f, te, tm, tipper: f(te, te, tipper)
    ),
    "the bodies are removed": lambda: models(like_the_host),
    "the bodies' resistivities are read as conductivities": lambda: with_bodies(
        lambda bodies: tuple(replace(b, resistivity=1 / b.resistivity) for b in bodies)
    ),
    "the bodies are insulators": lambda: with_bodies(
        lambda bodies: tuple(replace(b, resistivity=1e5) for b in bodies)
    ),
    "periods are taken for frequencies": lambda: replaced(
        units.omega_mu, lambda f, period: f(1 / np.asarray(period, dtype=float))
    ),
    "induction is the same at all periods": lambda: replaced(
        units.omega_mu, lambda f, period: f(np.full(np.shape(period), 1000.0))
    ),
    "sites are read as feet": lambda: replaced(_checks.sites, lambda f, sites: 0.3048 * f(sites)),
    "the sites are in reverse order": lambda: replaced(
        _checks.sites, lambda f, sites: f(sites)[::-1]
    ),
    "self-potential has the wrong sign": lambda: replaced(
        near_surface.self_potential, lambda f, *arguments: -f(*arguments)
    ),
    "channels strike anticlockwise": lambda: replaced(
        distortion.channelling, lambda f, strike, *rest: f(-strike, *rest)
    ),
}


def failing(topic, name):
    """The titles of the rows that fail under one break."""
    found = set()
    try:
        with BREAKS[name]():
            for check in topic.checks(model_file.read_model):
                if np.isfinite(check.computed) and not check.passed:
                    found.add(check.check)
    except (mtinv.InputError, ArithmeticError, ValueError) as error:
        print(f"  (when {name}, the topic stops: {error})")
    return found


def never_failed(topic):
    """Print each prediction of a topic with the first break that fells it, and give the others."""
    rows = topic.checks(model_file.read_model)
    predicted = [check for check in rows if check.class_ == "predicted"]
    standing = [check.check for check in predicted if check.passed]
    for check in predicted:
        if not check.passed:
            print(f"{check.check}: fails as it is")
    for name in BREAKS:
        if not standing:
            break
        failed = failing(topic, name)
        for title in standing:
            if title in failed:
                print(f"{title}: fails when {name}", flush=True)
        standing = [title for title in standing if title not in failed]
    return standing


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    unbroken = [title for topic in TOPICS for title in never_failed(topic)]
    for title in unbroken:
        print(f"NEVER FAILED: {title}")
    print(f"{len(unbroken)} predicted rows never failed under {len(BREAKS)} breaks.")
    sys.exit(bool(unbroken))
