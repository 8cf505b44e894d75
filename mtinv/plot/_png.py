"""PNG files of few colours. Pillow filters their rows, which makes them an eighth larger."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from mtinv._version import __version__

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _BY_PALETTE, _IN_METRES = 4, 3, 1  # codes of the format
_INCH = 0.0254  # metres


def of_16_colours(pixels: NDArray[np.uint8], colours: bytes, dpi: int) -> bytes:
    """`pixels` (height, width) are indices into `colours`, which has three bytes for each."""
    height, width = pixels.shape
    rows = np.zeros((height, 1 + (width + 1) // 2), np.uint8)  # Each starts with 0: no filter.
    rows[:, 1:] = pixels[:, ::2] << _BITS
    rows[:, 1 : 1 + width // 2] |= pixels[:, 1::2]
    density = round(dpi / _INCH)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, _BITS, _BY_PALETTE, 0, 0, 0),
        b"tEXt": f"Software\0mtinv {__version__}".encode(),
        b"pHYs": struct.pack(">2IB", density, density, _IN_METRES),
        b"PLTE": colours,
        b"IDAT": zlib.compress(rows.tobytes()),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
