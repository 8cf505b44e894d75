"""Electromagnetic forward modelling and inversion, with uncertainty."""

import sys
from typing import TYPE_CHECKING

from mtinv import _moved
from mtinv._lazy import exported, lazy_attributes
from mtinv._version import __version__ as __version__
from mtinv.errors import FileError as FileError
from mtinv.errors import InputError as InputError
from mtinv.errors import MtinvWarning as MtinvWarning

sys.meta_path.insert(0, _moved.Finder())

if TYPE_CHECKING:
    from mtinv._batch.periods import on_cluster as on_cluster
    from mtinv._batch.survey import invert_survey as invert_survey
    from mtinv._results.validating import validate as validate
    from mtinv.data import Sounding as Sounding
    from mtinv.data import Station as Station
    from mtinv.data import Survey as Survey
    from mtinv.data.profile import Profile as Profile
    from mtinv.data.profile import Schlumberger as Schlumberger
    from mtinv.data.recording import Recording as Recording
    from mtinv.earth import Body as Body
    from mtinv.earth import Free as Free
    from mtinv.earth import GriddedSection as GriddedSection
    from mtinv.earth import LayeredEarth as LayeredEarth
    from mtinv.earth import Section as Section
    from mtinv.earth import Water as Water
    from mtinv.earth.anisotropic import AnisotropicEarth as AnisotropicEarth
    from mtinv.earth.volume import GriddedVolume as GriddedVolume
    from mtinv.forward.response import simulate as simulate
    from mtinv.io.model_file import read_model as read_model
    from mtinv.io.model_file import write_model as write_model
    from mtinv.io.profiles import read_profiles as read_profiles
    from mtinv.io.profiles import read_schlumberger as read_schlumberger
    from mtinv.io.recordings import read_recording as read_recording
    from mtinv.io.recordings import read_recordings as read_recordings
    from mtinv.io.results import load as load
    from mtinv.io.results import save as save
    from mtinv.io.stations import read as read
    from mtinv.io.stations import read_survey as read_survey
    from mtinv.io.stations import write as write
    from mtinv.processing import process as process
    from mtinv.workflows.design import design as design
    from mtinv.workflows.design import detect as detect
    from mtinv.workflows.distortion import distortion as distortion
    from mtinv.workflows.distortion import groom_bailey as groom_bailey
    from mtinv.workflows.events import hea as hea
    from mtinv.workflows.parametric import fit as fit
    from mtinv.workflows.recordings import synthesize_recordings as synthesize_recordings
    from mtinv.workflows.section import invert2d as invert2d
    from mtinv.workflows.sounding import invert as invert
    from mtinv.workflows.synthetic import Conditions as Conditions
    from mtinv.workflows.synthetic import synthesize as synthesize
    from mtinv.workflows.volume import invert3d as invert3d
else:
    __getattr__ = lazy_attributes(__name__)
    __all__ = sorted([*exported(__name__), "report"])

    def __dir__() -> list[str]:
        return __all__
