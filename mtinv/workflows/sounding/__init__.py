"""From a station to a layered earth, by any method, with no starting model."""

from mtinv.workflows.sounding.fit import LayerCounts, SoundingFit
from mtinv.workflows.sounding.inversion import invert
from mtinv.workflows.sounding.settings import Settings
from mtinv.workflows.sounding.survey import SurveyFit

__all__ = ["LayerCounts", "Settings", "SoundingFit", "SurveyFit", "invert"]
