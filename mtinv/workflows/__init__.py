"""Whole jobs, from data in memory to results."""

from mtinv._lazy import lazy_attributes

__getattr__ = lazy_attributes(__name__)
