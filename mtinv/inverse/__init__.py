"""Fitting and sampling, each written once against `Problem`."""

from typing import TYPE_CHECKING

from mtinv._lazy import lazy_attributes

if TYPE_CHECKING:
    from mtinv.inverse.layered import LayeredProblem
    from mtinv.inverse.least_squares import marquardt
    from mtinv.inverse.problem import Parameter, Problem
    from mtinv.inverse.sampling import sample
else:
    __getattr__ = lazy_attributes(
        __name__,
        {
            "LayeredProblem": "layered",
            "Parameter": "problem",
            "Problem": "problem",
            "marquardt": "least_squares",
            "sample": "sampling",
        },
    )

__all__ = ["LayeredProblem", "Parameter", "Problem", "marquardt", "sample"]
