"""From stations or VLF profiles along a line to a smooth section."""

from mtinv.workflows.section.fit import FeatureTest, ProfileFit, SectionFit, VlfSectionFit
from mtinv.workflows.section.inversion import invert2d
from mtinv.workflows.section.posterior import SectionPosterior
from mtinv.workflows.section.projection import project
from mtinv.workflows.section.settings import ProfileSettings, SamplingSettings, SectionSettings

__all__ = [
    "FeatureTest",
    "ProfileFit",
    "ProfileSettings",
    "SamplingSettings",
    "SectionFit",
    "SectionPosterior",
    "SectionSettings",
    "VlfSectionFit",
    "invert2d",
    "project",
]
