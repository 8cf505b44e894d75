"""From recordings to transfer functions."""

from mtinv.processing.impedance import process
from mtinv.processing.interstation import Interstation, between

__all__ = ["Interstation", "between", "process"]
