"""The key figures of each paper, drawn from our reconstructions."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mtinv import plot
from mtinv._result import Figures
from mtinv.forward.response import simulate
from mtinv.io.model_file import read_model
from mtinv.io.profiles import read_profiles
from mtinv.plot._validation import recovered
from mtinv.workflows.validation import Validation
from mtinv.workflows.validation._friuli import C_RESPONSE


def by_paper(found: Validation) -> dict[str, Figures]:
    """Under the papers' names. The main figure of all is first."""
    sampled = [check for check in found.checks if check.interval]
    return {
        "Ádám": {
            "table-1": (
                "Table 1, won back blind from synthetic curves with 5 % noise in ρa.",
                partial(recovered, sampled),
            ),
            "dyke": ("The curves at four distances from the buried conductor.", _dyke),
            "schlanitzen": ("The curves over, beside and far from the disc.", _schlanitzen),
        },
        "Gurk": {
            "graubuenden": ("The induction arrows of the reconstruction.", _graubuenden),
            "tschera": (
                "The printed values over our curves. Gurk too leaves out SPi, at 190 m.",
                _tschera,
            ),
        },
        "Braitenberg": {
            "friuli": ("The reconstructions, and the C-response that calibrates them.", _friuli)
        },
        "Breymann": {"hoefer": ("Across the dome: TE is ρ∥, and TM is ρ⊥.", _hoefer)},
        "Schmucker": {
            "black-forest": ("The telluric vectors of the reconstruction.", _black_forest)
        },
    }


def _dyke() -> Figure:
    return plot.curves(simulate(read_model("adam-buried-dyke")))


def _schlanitzen() -> Figure:
    return plot.curves(simulate(read_model("schlanitzen-disc")))


def _graubuenden() -> Figure:
    return plot.arrow_maps(simulate(read_model("graubuenden"), [10]))


def _tschera() -> Figure:
    model = read_model("tschera")
    printed = [*read_profiles("tschera-sp"), *read_profiles("tschera-rf-em")]
    measured = {each.title: each for each in printed}
    curves = []
    for curve in simulate(model):
        if curve.quantity == "out_of_phase":  # The instrument's zero is not stated.
            values = measured[curve.title]
            gap = values.value - np.interp(values.y, curve.y, curve.value)
            zero = np.average(gap, weights=values.error**-2)
            curves.append(replace(curve, value=curve.value + zero))
        elif curve.quantity in ("sp", "magnetic"):
            curves.append(curve)
    return plot.stacked_profiles(model, curves, measured=printed)


def _friuli() -> Figure:
    models: list[Any] = [read_model(f"friuli-{name}") for name in ("iai", "fds")]
    return plot.layered_curves(models, c_response=C_RESPONSE)


def _hoefer() -> Figure:
    sites = np.arange(-2950, 3000, 100)  # None is on the rim, where ρ⊥ has no value.
    return plot.profiles(simulate(read_model("hoefer-dome"), [2, 20, 200], sites, tolerance=0.03))


def _black_forest() -> Figure:
    return plot.telluric_maps(simulate(read_model("black-forest"), [100]))
