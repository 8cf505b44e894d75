"""What is modelled."""

from mtinv.earth.body import Body
from mtinv.earth.free import Free
from mtinv.earth.gridded import GriddedSection
from mtinv.earth.layered import LayeredEarth
from mtinv.earth.model import Model
from mtinv.earth.section import Section, Water

__all__ = ["Body", "Free", "GriddedSection", "LayeredEarth", "Model", "Section", "Water"]
