"""From stations along a line to a smooth section."""

from mtinv.workflows.profile.fit import FeatureTest, ProfileFit
from mtinv.workflows.profile.inversion import invert2d
from mtinv.workflows.profile.projection import project
from mtinv.workflows.profile.settings import ProfileSettings

__all__ = ["FeatureTest", "ProfileFit", "ProfileSettings", "invert2d", "project"]
