"""Results as words and tables, and the self-contained HTML page that holds them.

The package can be called: ``mtinv.report(result, path, **options)``.

Args:
    result: any that mtinv gave or loaded.
    path: a name that ends in ``.html`` gives that one page. Any other names a folder, which gets
        all that the command's ``--out`` gives, under the same rules for what may be replaced.
    title: the page's heading.
    plots: False leaves the figures and the page out of a folder.
    force: replace files in the folder that mtinv did not write.
    conductance: of layered samplers: pairs of depths in metres, between which to give it.
    conductor: of layered samplers: pairs of a resistivity and the depth from which to seek it.
    tests: of `invert2d` and `invert3d`: what the result's `without` gave.
    ask: of a sampled section: regions, as its command's ``--ask`` takes them.
    stations: of `distortion`: those analysed. The folder then gets their regional impedances.
    period: of `hea`: that of the maps, in seconds.
    parkinson: of `distortion` and `hea`: draw real arrows toward conductors.

Returns:
    The path of the page; with ``plots=False``, that of the folder.
"""

import os
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from mtinv._lazy import lazy_attributes

__getattr__ = lazy_attributes(__name__)


class _Callable(ModuleType):
    """A function of this name would be replaced by the package whenever that is imported."""

    def __call__(self, result: object, path: str | os.PathLike[str], **options: Any) -> Path:
        return import_module("mtinv._results").write(result, Path(path), **options)


sys.modules[__name__].__class__ = _Callable
