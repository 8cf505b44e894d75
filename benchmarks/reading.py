"""Time the reading of a folder of EDI files, by mtinv and by mt_metadata in the same run.

    python benchmarks/reading.py [FOLDER]

Imports are left out of the times. The exit status is 1 if mtinv is under ten times as fast.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from _common import DATA
from loguru import logger
from mt_metadata.transfer_functions.core import TF

import mtinv

TARGET = 10


def peer_read(path: Path) -> None:
    TF(path).read(get_elevation=False)


def seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", nargs="?", type=Path, default=DATA / "east-tennant")
    folder = parser.parse_args().folder
    paths = sorted(folder.glob("*.[eE][dD][iI]"))
    if not paths:
        parser.error(f"{folder} holds no EDI files")
    logger.disable("mt_metadata")
    warnings.simplefilter("ignore")
    readers = (mtinv.read, peer_read)
    for read in readers:
        read(paths[0])
    # The readers take turns, so that a change in the machine's load falls on both.
    times = [[seconds(read, path) for read in readers] for path in paths]
    ours, theirs = (sum(column) for column in zip(*times, strict=True))
    print(f"{len(paths)} files, processor time: mtinv {ours:.3f} s, mt_metadata {theirs:.3f} s")
    print(f"mtinv is {theirs / ours:.1f} times as fast (target: {TARGET})")
    return int(theirs / ours < TARGET)


if __name__ == "__main__":
    sys.exit(main())
