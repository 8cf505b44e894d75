"""What is modelled."""

from mtinv.earth.layered import LayeredEarth
from mtinv.earth.model import Model

__all__ = ["LayeredEarth", "Model"]
