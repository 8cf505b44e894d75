"""From the stations of an array to a smooth volume."""

from mtinv.workflows.volume._placing import origin_of
from mtinv.workflows.volume.fit import Checkerboard, FeatureTest, VolumeFit
from mtinv.workflows.volume.inversion import invert3d
from mtinv.workflows.volume.settings import Covariance, VolumeSettings

__all__ = [
    "Checkerboard",
    "Covariance",
    "FeatureTest",
    "VolumeFit",
    "VolumeSettings",
    "invert3d",
    "origin_of",
]
