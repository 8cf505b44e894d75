"""numba's cache of one kernel, made safe against damaged files and full disks.

numba trusts its files: an empty one raises on every run, and a changed byte of machine code crashes
the process. Here whatever cannot be read back as it was written is compiled and written again.
"""

import hashlib
import logging
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            _say_unsaved(Path(self.cache_path).parents[1], error.strerror)


class _CheckedFiles:
    """numba's index and data files, in which each entry carries its key and a checksum.

    The key is needed because the index is written first, and may then point at an older file.
    """

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        """The entry, or None. Damaged bytes can raise any error as they are unpickled."""
        with suppress(Exception):
            content, checksum = self._files.load(key)
            if hashlib.sha256(content).digest() == checksum:
                stored_key, entry = pickle.loads(content)
                return entry if stored_key == key else None
        return None

    def save(self, key: Any, entry: Any) -> None:
        content = dumps((key, entry))
        checked = content, hashlib.sha256(content).digest()
        try:
            self._files.save(key, checked)
        except Exception:  # The index may be damaged, so start a new one.
            self._files.flush()
            self._files.save(key, checked)


@cache
def _say_unsaved(folder: Path, cause: str) -> None:
    logging.getLogger("mtinv").warning(
        f"The kernels cannot be kept in {folder} ({cause}), so they will be compiled again; "
        "NUMBA_CACHE_DIR chooses another folder."
    )
