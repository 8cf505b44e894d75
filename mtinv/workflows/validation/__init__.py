"""Each published number, computed afresh and set beside the printed one."""

from collections.abc import Iterator

from mtinv.workflows.validation import _cylinder, _distortion, _layered, _near_surface, _section
from mtinv.workflows.validation._check import Check, ModelReader

__all__ = ["Check", "checks"]


def checks(read_model: ModelReader) -> Iterator[Check]:
    """All the checks, in the order of the topics. `read_model` gives a published model by name."""
    for topic in (_layered, _section, _distortion, _near_surface, _cylinder):
        yield from topic.checks(read_model)
