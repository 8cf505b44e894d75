"""How each type of data turns a model's response into residuals."""

from mtinv._lazy import lazy_attributes

__getattr__ = lazy_attributes(
    __name__,
    {
        "SchlumbergerObservation": "layers",
        "SoundingObservation": "layers",
        "TransectObservation": "stations",
    },
)
