import importlib.util
import warnings
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def save(content, name="site.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def peer_data():
    """The sample files that mt_metadata ships."""
    return Path(importlib.util.find_spec("mt_metadata").origin).parent / "data/transfer_functions"


@pytest.fixture(scope="session")
def peer_read():
    """Reads a file with mt_metadata, without looking its elevation up on the web."""
    from loguru import logger
    from mt_metadata.transfer_functions.core import TF

    def read(path):
        logger.disable("mt_metadata")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tf = TF(path)
            tf.read(get_elevation=False)
        return tf

    return read


@pytest.fixture(scope="session")
def assert_same():
    """Asserts that two stations hold the same data, and lack the same."""

    def check(found, expected, rtol=1e-12, skip=()):
        for key in (
            "period", "z", "z_error", "phase_error", "tipper", "tipper_error", "rotation",
            "latitude", "longitude", "elevation", "x", "y",
        ):  # fmt: skip
            if key not in skip:
                ours, theirs = getattr(found, key), getattr(expected, key)
                np.testing.assert_allclose(ours, theirs, rtol=rtol, err_msg=key)

    return check
