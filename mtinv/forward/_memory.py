"""Refusing a job that cannot fit, before it starts."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from mtinv.errors import InputError


@cache
def available() -> float:
    """Bytes that a job may use: most of the machine's memory, or of its container's."""
    limits = [16e9]  # a guess, for a system that does not say
    with suppress(AttributeError, ValueError, OSError):
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text(encoding="ascii")))
    return 0.8 * min(limits)  # The rest is left to the system and to Python itself.


def require(needed: float, job: str, remedy: str) -> None:
    if needed > available():
        raise InputError(
            f"{job} needs about {needed / 1e9:.3g} GB of memory, "
            f"but {available() / 1e9:.3g} GB can be had; {remedy}"
        )
