"""The posterior of any `Problem`: the driver that all samplers share, moves and convergence."""

from mtinv._lazy import lazy_attributes

__getattr__ = lazy_attributes(
    __name__, dict.fromkeys(("BUDGET", "Samples", "sample", "separate_modes"), "ensembles")
)
