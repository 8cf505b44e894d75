"""Synthetic MTH5 archives, written by the mth5 package."""

import shutil

import h5py
import numpy as np
import pytest

import mtinv
from mtinv.errors import collecting_warnings
from mtinv.io._recording.mth5 import read_mth5_all

STATION = "Experiment/Surveys/s/Stations/A"
FREQUENCY = np.array([0.003, 0.1, 1.0, 2.0])


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Two runs at 8 Hz, and the response of their filters by mt_metadata."""
    from mt_metadata.timeseries import filters
    from mth5.mth5 import MTH5

    volts = {"units_in": "V", "units_out": "V"}
    table = np.geomspace(1e-3, 10, 200)
    stages = [
        filters.PoleZeroFilter(
            name="coil", zeros=[0j], poles=[-3 + 0j], gain=2, units_in="nT", units_out="V"
        ),
        filters.CoefficientFilter(name="gain", gain=4, **volts),
        filters.TimeDelayFilter(name="delay", delay=0.2, **volts),
        filters.FIRFilter(
            name="fir", coefficients=[1, 2, 1], decimation_input_sample_rate=16, gain=1, **volts
        ),
        filters.FrequencyResponseTableFilter(
            name="table", frequencies=table, amplitudes=1 + table, phases=-table / 9, **volts
        ),
    ]
    path = tmp_path_factory.mktemp("mth5") / "a.h5"
    with MTH5(file_version="0.2.0") as archive:
        archive.open_mth5(path, "w")
        survey = archive.add_survey("s")
        for stage in stages:
            survey.filters_group.add_filter(stage)
        station = archive.add_station("A", survey="s")
        for minute, name in enumerate("ab"):
            run = station.add_run(name)
            for component, azimuth, tilt in (("h1", 100, 0), ("h2", 10, 0), ("h3", 0, 90)):
                channel = run.add_channel(component, "magnetic", np.arange(80.0) + azimuth)
                facts = channel.metadata
                facts.sample_rate, facts.time_period.start = 8, f"2024-05-01T00:0{minute}:00"
                facts.measurement_azimuth, facts.measurement_tilt = azimuth, tilt
                for stage in stages:
                    facts.add_filter(name=stage.name, applied=True)
                channel.write_metadata()
    return path, np.prod([stage.complex_response(FREQUENCY) for stage in stages], axis=0)


@pytest.fixture
def path(written, tmp_path):
    return str(shutil.copy(written[0], tmp_path))


def test_all_stages_and_numbered_channels(written, path):
    found = mtinv.read_recording(path)
    np.testing.assert_allclose(found.response["hx"].at(FREQUENCY), written[1], rtol=1e-3)
    assert found.azimuth == {"hx": 10, "hy": 100, "hz": 0}
    assert (found.start, len(found), found.channels["hx"][480:481][0]) == (1714521600, 560, 10)


def test_a_missing_filter_is_refused(path):
    with h5py.File(path, "r+") as file:
        del file["Experiment/Surveys/s/Filters/time_delay/delay"]
    with pytest.raises(mtinv.FileError, match="'delay', which the archive lacks"):
        mtinv.read_recording(path)


@pytest.mark.parametrize("declination", [0, 12])
def test_a_geomagnetic_frame(path, declination):
    with h5py.File(path, "r+") as file:
        file[STATION].attrs["orientation.reference_frame"] = "geomagnetic"
        file[STATION].attrs["location.declination.value"] = declination
    with collecting_warnings() as said:
        assert mtinv.read_recording(path).azimuth["hx"] == 10 + declination
    assert any("geomagnetic" in text for text in said)


def test_runs_are_joined_across_gains_but_not_across_azimuths(path):
    with h5py.File(path, "r+") as file:
        attributes = file[f"{STATION}/b/h2"].attrs
        del attributes["filters"]  # as older archives name them
        attributes["filter.name"] = ["coil", "gain", "delay", "fir", "table"]
        attributes["filter.applied"] = [True, False, True, True, True]
    (found,) = read_mth5_all(path, None, None)
    assert found.channels["hx"][480:481][0] == pytest.approx(40)
    with h5py.File(path, "r+") as file:
        file[f"{STATION}/b/h2"].attrs["measurement_azimuth"] = 20
    assert [each.azimuth["hx"] for each in read_mth5_all(path, "A", 8)] == [10, 20]
    with pytest.raises(mtinv.FileError, match="sample rates are 8"):
        read_mth5_all(path, "A", 4)
