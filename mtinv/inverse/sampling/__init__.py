"""The posterior of any `Problem`.

- `driver` runs every sampler, and stops it by the rule of `convergence`. A sampler with kernels of
  its own, as for jumps between layer counts or for distortion, is a `driver.Group`.
- `ensembles` is the sampler for any problem. A new kind of proposal is a class in `moves`.
- `surrogate` runs that sampler where predictions are costly.
- `samples` holds the result, and `modes` tells its modes apart.
"""

from mtinv._lazy import lazy_attributes

_NAMES = ("BUDGET", "Samples", "sample", "separate_modes")
__getattr__ = lazy_attributes(__name__, dict.fromkeys(_NAMES, "ensembles"))
