"""Electromagnetic forward modelling and inversion, with uncertainty."""

import sys
from typing import TYPE_CHECKING

from mtinv import _moved
from mtinv._lazy import lazy_attributes
from mtinv._version import __version__
from mtinv.errors import FileError, InputError, MtinvWarning

sys.meta_path.insert(0, _moved.Finder())

if TYPE_CHECKING:
    from mtinv._batch.survey import invert_survey
    from mtinv.data import Sounding, Station, Survey
    from mtinv.data.profile import Profile, Schlumberger
    from mtinv.data.recording import Recording
    from mtinv.earth import Body, Free, GriddedSection, LayeredEarth, Section, Water
    from mtinv.forward.response import simulate
    from mtinv.io.model_file import read_model, write_model
    from mtinv.io.profiles import read_profiles, read_schlumberger
    from mtinv.io.recordings import read_recording
    from mtinv.io.results import load, save
    from mtinv.io.stations import read, read_survey, write
    from mtinv.processing import process
    from mtinv.workflows.design import design, detect
    from mtinv.workflows.distortion import distortion, groom_bailey
    from mtinv.workflows.events import hea
    from mtinv.workflows.parametric import fit
    from mtinv.workflows.recordings import synthesize_recordings
    from mtinv.workflows.section import invert2d
    from mtinv.workflows.sounding import invert
    from mtinv.workflows.synthetic import Conditions, synthesize
else:
    __getattr__ = lazy_attributes(__name__)

__all__ = [
    "Body",
    "Conditions",
    "FileError",
    "Free",
    "GriddedSection",
    "InputError",
    "LayeredEarth",
    "MtinvWarning",
    "Profile",
    "Recording",
    "Schlumberger",
    "Section",
    "Sounding",
    "Station",
    "Survey",
    "Water",
    "__version__",
    "design",
    "detect",
    "distortion",
    "fit",
    "groom_bailey",
    "hea",
    "invert",
    "invert2d",
    "invert_survey",
    "load",
    "process",
    "read",
    "read_model",
    "read_profiles",
    "read_recording",
    "read_schlumberger",
    "read_survey",
    "report",
    "save",
    "simulate",
    "synthesize",
    "synthesize_recordings",
    "write",
    "write_model",
]


def __dir__() -> list[str]:
    return __all__
