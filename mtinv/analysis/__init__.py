"""What can be read off the data without fitting a model."""

from mtinv._lazy import lazy_attributes

__getattr__ = lazy_attributes(__name__)
