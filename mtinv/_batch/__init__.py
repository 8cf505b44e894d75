"""Fitting many stations into one folder, on all cores, in a way that can be resumed."""

from mtinv._batch.running import Run
from mtinv._batch.task import Job

__all__ = ["Job", "Run"]
