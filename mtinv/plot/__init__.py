"""Figures. Each function returns a matplotlib `Figure`, to be saved in any format."""

from typing import TYPE_CHECKING

from mtinv._lazy import exported, lazy_attributes

if TYPE_CHECKING:
    from mtinv.plot._corner import corner as corner
    from mtinv.plot._design import design as design
    from mtinv.plot._design import detection as detection
    from mtinv.plot._events import argand as argand
    from mtinv.plot._events import event_maps as event_maps
    from mtinv.plot._events import hilbert_map as hilbert_map
    from mtinv.plot._events import polar_scans as polar_scans
    from mtinv.plot._fit import fit as fit
    from mtinv.plot._hypotheses import hypotheses as hypotheses
    from mtinv.plot._inverted import convergence as convergence
    from mtinv.plot._inverted import inverted_section as inverted_section
    from mtinv.plot._inverted import misfits as misfits
    from mtinv.plot._inverted import transect_fit as transect_fit
    from mtinv.plot._kinds import model as model
    from mtinv.plot._layers import layered_curves as layered_curves
    from mtinv.plot._maps import arrow_maps as arrow_maps
    from mtinv.plot._maps import phase_tensor_maps as phase_tensor_maps
    from mtinv.plot._maps import telluric_maps as telluric_maps
    from mtinv.plot._measured import readings as readings
    from mtinv.plot._measured import sounding_curve as sounding_curve
    from mtinv.plot._measured import station_curves as station_curves
    from mtinv.plot._near_surface import schlumberger as schlumberger
    from mtinv.plot._near_surface import stacked_profiles as stacked_profiles
    from mtinv.plot._section import currents as currents
    from mtinv.plot._section import section as section
    from mtinv.plot._survey import pseudosections as pseudosections
    from mtinv.plot._survey import station_map as station_map
    from mtinv.plot._survey import stitched_section as stitched_section
    from mtinv.plot._tensors import arrows_by_period as arrows_by_period
    from mtinv.plot._tensors import phase_tensor_section as phase_tensor_section
    from mtinv.plot._tensors import polar_diagrams as polar_diagrams
    from mtinv.plot._tensors import strike_roses as strike_roses
    from mtinv.plot._transect import curves as curves
    from mtinv.plot._transect import profile_arrows as profile_arrows
    from mtinv.plot._transect import profiles as profiles
else:
    __getattr__ = lazy_attributes(__name__)
    __all__ = exported(__name__)
