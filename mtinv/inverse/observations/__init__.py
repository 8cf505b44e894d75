"""How each type of data turns a model's response into residuals."""

from mtinv._lazy import lazy_attributes

_OVER_LAYERS = dict.fromkeys(("SchlumbergerObservation", "SoundingObservation"), "layers")
__getattr__ = lazy_attributes(__name__, _OVER_LAYERS | {"TransectObservation": "stations"})
