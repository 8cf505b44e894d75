"""A station of an MTH5 archive. Its metadata and filters are read through the mth5 package."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data.recording import CHANNELS, Recording, Response, Runs
from mtinv.errors import FileError, InputError, warn

_UNITS = {"h": "nanotesla|nt", "e": "millivolts?perkilometer|mv/km"}


@dataclass(frozen=True)
class _Dataset:
    path: str
    name: str
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice, /) -> Floats:
        import h5py

        with h5py.File(self.path) as file:
            return np.asarray(file[self.name][part], dtype=float)


def read_mth5_all(path: str, station: str | None, rate: float | None) -> list[Recording]:
    """A recording for each station, rate and set-up."""
    return [read_mth5(path, station, rate)]


def read_mth5(path: str, station: str | None, rate: float | None) -> Recording:
    """All runs of one rate, on one clock."""
    if not Path(path).is_file():
        raise FileError(path, "no such file")
    try:
        from loguru import logger
        from mth5.mth5 import MTH5
    except ImportError:
        raise InputError('MTH5 files need an extra: pip install "mtinv[mth5]"') from None
    for package in ("mth5", "mt_metadata", "mt_timeseries"):
        logger.disable(package)
    try:
        with MTH5() as archive:
            archive.open_mth5(path, mode="r")
            return _recording(archive, path, station, rate)
    except InputError:
        raise
    except Exception as error:  # mth5 raises many kinds
        raise FileError(path, f"cannot be read as MTH5: {error}") from None


def _recording(archive: Any, path: str, station: str | None, rate: float | None) -> Recording:
    rows = archive.channel_summary.to_dataframe()
    rows = rows[rows.component.isin(CHANNELS) & (rows.n_samples > 1)]
    for column, wanted, how in (
        ("station", station, f"{Path(path).name}:STATION"),
        ("sample_rate", rate, option("rate")),
    ):
        present = ", ".join(map(str, rows[column].unique()))
        rows = rows if wanted is None else rows[rows[column] == wanted]
        if rows[column].nunique() != 1:
            what = column.replace("_", " ")
            raise InputError(f"its {what}s are {present}: choose one with {how}")
    first = rows.iloc[0]
    rate, start = float(first.sample_rate), rows.start.min()
    frequency = np.geomspace(1e-8 * rate, rate / 2, 800)
    runs: dict[str, list[Any]] = {}
    setups: dict[str, tuple[float, Response]] = {}
    for row in rows.itertuples():
        channel, name = archive.from_reference(row.hdf5_reference), row.component
        offset = (row.start - start).total_seconds() * rate
        if abs(offset - round(offset)) > 0.1:  # of a step, which rounded time stamps stay within
            run = f"{path}: run {row.run} of {name}"
            warn(f"{run} starts between samples, and is moved to the nearest")
        data = channel.hdf5_dataset
        runs.setdefault(name, []).append((round(offset), _Dataset(path, data.name, len(data))))
        response = Response(frequency, _response(channel, name, frequency))
        azimuth, before = setups.setdefault(name, (float(row.azimuth), response))
        if azimuth != row.azimuth or not np.allclose(before.value, response.value, 1e-3, 0):
            raise InputError(f"the runs of {name} differ in azimuth or calibration")
    end = max(len(Runs(each)) for each in runs.values())
    return Recording(
        {name: Runs([*each, (end, np.empty(0))]) for name, each in runs.items()},
        rate,
        str(first.station),
        start.timestamp(),
        response={name: response for name, (_, response) in setups.items()},
        azimuth={name: azimuth for name, (azimuth, _) in setups.items()},
        latitude=first.latitude,
        longitude=first.longitude,
        elevation=first.elevation,
    )


def _response(channel: Any, name: str, frequency: Floats) -> Any:
    """The product of the filters that lie between the field and the stored samples."""
    applied = {each.name for each in channel.metadata.filters if each.applied}
    stages = [each for each in channel.channel_response.filters_list if each.name in applied]
    unit = str(stages[0].units_in if stages else channel.metadata.units)
    if not re.fullmatch(_UNITS[name[0]], unit.lower().replace(" ", "")):
        warn(f"the filters of {name} start from {unit!r}, which is taken as nT or mV/km")
    # Loggers correct their time stamps for the delays, and the FIR stages are flat where we look.
    stages = [each for each in stages if each.type not in ("time delay", "fir")]
    factors = [stage.complex_response(frequency) for stage in stages]
    return np.prod([np.ones(frequency.size), *factors], axis=0)
