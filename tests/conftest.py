import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import mtinv
from mtinv.cli import main
from mtinv.forward.layered import impedance

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's field data, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the field data in ../shared are absent")
    return folder


@pytest.fixture(scope="session")
def edi_cases():
    """One synthetic station, written in many awkward ways."""
    return ROOT / "tests" / "cases" / "edi"


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def synthetic():
    """Makes the sounding of a layered earth, with Gaussian noise in ln|Z| and phase if seeded."""

    def make(resistivity=(100, 5, 300), thickness=(1000, 500), error=0.03, seed=None, periods=24):
        period = np.geomspace(0.003, 300, periods)
        z = impedance(resistivity, thickness, period)
        if seed is not None:
            noise = np.random.default_rng(seed).standard_normal((periods, 2)) @ np.array([1, 1j])
            z = z * np.exp(error * noise)
        return mtinv.Sounding(period, z, error, name="synthetic")

    return make


@pytest.fixture(scope="session")
def as_station():
    """Makes the 1-D station that has a sounding as both its curves."""

    def make(sounding, name="site", **place):
        z = sounding.z[:, None, None] * np.array([[0, 1], [-1, 0]])
        error = (sounding.relative_error * np.abs(sounding.z))[:, None, None] * np.ones((2, 2))
        return mtinv.Station(name, sounding.period, z, error, **place)

    return make


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli(capsys):
    """Runs a command in this process."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return run
