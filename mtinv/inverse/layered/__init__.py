"""What is tuned for layers under a sounding: the search, Occam, D+ and jumps between counts."""

from mtinv._lazy import lazy_attributes

_NAMES = ("LayeredProblem", "MAX_LAYERS", "RESISTIVITY_BOUNDS", "from_depths", "sensed_depths")
__getattr__ = lazy_attributes(__name__, dict.fromkeys(_NAMES, "problem"))
