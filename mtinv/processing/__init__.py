"""From recordings to transfer functions."""

from mtinv.processing._merging import remotes_among
from mtinv.processing.impedance import estimate, process
from mtinv.processing.interstation import Interstation, between
from mtinv.processing.result import Processed, Trace

__all__ = ["Interstation", "Processed", "Trace", "between", "estimate", "process", "remotes_among"]
