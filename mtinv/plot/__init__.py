"""Figures. Each function returns a matplotlib `Figure`, to be saved in any format."""

from typing import TYPE_CHECKING

from mtinv._lazy import lazy_attributes

if TYPE_CHECKING:
    from mtinv.plot._corner import corner
    from mtinv.plot._fit import fit
    from mtinv.plot._inverted import convergence, inverted_section, misfits, transect_fit
    from mtinv.plot._profile import curves, profile_arrows, profiles
    from mtinv.plot._section import currents, section
    from mtinv.plot._survey import pseudosections, station_map, stitched_section
else:
    __getattr__ = lazy_attributes(
        __name__,
        {
            "corner": "_corner",
            "currents": "_section",
            "curves": "_profile",
            "convergence": "_inverted",
            "fit": "_fit",
            "inverted_section": "_inverted",
            "misfits": "_inverted",
            "transect_fit": "_inverted",
            "profile_arrows": "_profile",
            "profiles": "_profile",
            "section": "_section",
            "pseudosections": "_survey",
            "station_map": "_survey",
            "stitched_section": "_survey",
        },
    )

__all__ = [
    "convergence",
    "corner",
    "currents",
    "curves",
    "fit",
    "inverted_section",
    "misfits",
    "profile_arrows",
    "profiles",
    "pseudosections",
    "section",
    "station_map",
    "stitched_section",
    "transect_fit",
]
