"""Running the validation. It is on this floor because it reads the published models."""

from mtinv._types import Progress
from mtinv.io.model_file import read_model
from mtinv.workflows.validation import Validation


def validate(*, progress: Progress | None = None) -> Validation:
    """Compute each number of the five papers, and set it beside the printed one.

    Args:
        progress: called with a description and the fraction done.
    """
    return Validation.of(read_model, progress)
