"""Figures. Each function returns a matplotlib `Figure`, to be saved in any format."""

from typing import TYPE_CHECKING

from mtinv._lazy import lazy_attributes

if TYPE_CHECKING:
    from mtinv.plot._corner import corner
    from mtinv.plot._fit import fit
    from mtinv.plot._survey import pseudosections, station_map, stitched_section
else:
    __getattr__ = lazy_attributes(
        __name__,
        {
            "corner": "_corner",
            "fit": "_fit",
            "pseudosections": "_survey",
            "station_map": "_survey",
            "stitched_section": "_survey",
        },
    )

__all__ = ["corner", "fit", "pseudosections", "station_map", "stitched_section"]
