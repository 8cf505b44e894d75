"""Physics: a model in, its response out."""

from mtinv._lazy import lazy_attributes

__getattr__ = lazy_attributes(__name__)
