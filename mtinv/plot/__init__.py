"""Figures. Each function returns a matplotlib `Figure`, to be saved in any format."""

from typing import TYPE_CHECKING

from mtinv._lazy import lazy_attributes

if TYPE_CHECKING:
    from mtinv.plot._corner import corner
    from mtinv.plot._design import design, detection
    from mtinv.plot._events import argand, event_maps, hilbert_map, polar_scans
    from mtinv.plot._fit import fit
    from mtinv.plot._hypotheses import hypotheses
    from mtinv.plot._inverted import convergence, inverted_section, misfits, transect_fit
    from mtinv.plot._kinds import model
    from mtinv.plot._maps import arrow_maps, phase_tensor_maps, telluric_maps
    from mtinv.plot._measured import readings, sounding_curve, station_curves
    from mtinv.plot._near_surface import schlumberger, stacked_profiles
    from mtinv.plot._section import currents, section
    from mtinv.plot._survey import pseudosections, station_map, stitched_section
    from mtinv.plot._tensors import (
        arrows_by_period,
        phase_tensor_section,
        polar_diagrams,
        strike_roses,
    )
    from mtinv.plot._transect import curves, profile_arrows, profiles
else:
    __getattr__ = lazy_attributes(__name__)

__all__ = [
    "argand",
    "arrow_maps",
    "arrows_by_period",
    "convergence",
    "corner",
    "currents",
    "curves",
    "design",
    "detection",
    "event_maps",
    "fit",
    "hilbert_map",
    "hypotheses",
    "inverted_section",
    "misfits",
    "model",
    "phase_tensor_maps",
    "phase_tensor_section",
    "polar_diagrams",
    "polar_scans",
    "profile_arrows",
    "profiles",
    "pseudosections",
    "readings",
    "schlumberger",
    "section",
    "sounding_curve",
    "stacked_profiles",
    "station_curves",
    "station_map",
    "stitched_section",
    "strike_roses",
    "telluric_maps",
    "transect_fit",
]
