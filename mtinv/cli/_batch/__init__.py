"""Fitting many stations into one folder, on all cores, in a way that can be resumed."""

from mtinv.cli._batch.running import run
from mtinv.cli._batch.task import Job

__all__ = ["Job", "run"]
