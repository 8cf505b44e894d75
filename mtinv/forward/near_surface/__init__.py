"""Self-potential, VLF and magnetic profiles over one set of bodies."""

from mtinv.forward.near_surface.geobattery import self_potential
from mtinv.forward.near_surface.magnetics import total_field
from mtinv.forward.near_surface.readings import profiles
from mtinv.forward.near_surface.vlf import tipper

__all__ = ["profiles", "self_potential", "tipper", "total_field"]
