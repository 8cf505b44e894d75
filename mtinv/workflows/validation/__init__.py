"""Each published number, computed afresh and set beside the printed one."""

from mtinv.workflows.validation._check import Check
from mtinv.workflows.validation._validation import Validation, checks

__all__ = ["Check", "Validation", "checks"]
