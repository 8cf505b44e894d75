"""What `mtinv.invert3d` takes beside stations and models: ModEM's masks, and the ground."""

from collections.abc import Iterable

import numpy as np

from mtinv._interface import either
from mtinv._text import some
from mtinv.data import Station, Survey
from mtinv.data._frame import frame_of
from mtinv.data._repeats import without_repeats
from mtinv.earth.topography import Topography
from mtinv.errors import collecting_warnings
from mtinv.io._dem import read_elevations
from mtinv.io._modem import covariance
from mtinv.io._source import FilePath, Source
from mtinv.io.text import read_text
from mtinv.workflows.volume import Covariance, origin_of

__all__ = ["read_covariance", "read_topography"]


def read_covariance(path: FilePath) -> Covariance:
    """The masks in a covariance file of ModEM, and its exceptions that turn smoothing off."""
    return covariance.read(read_text(path), Source(path))


def read_topography(path: FilePath, stations: Iterable[Station]) -> Topography:
    """A grid of elevations, in the x and y that an inversion gives to these stations.

    Raises:
        FileError: the grid is in degrees and the stations are not, or the reverse; or it does not
            cover them.
    """
    grid = read_elevations(path)
    with collecting_warnings():  # The inversion itself warns of repeats.
        survey = without_repeats(Survey(stations))
    frame = frame_of(survey, 0.0)
    origin = origin_of(survey) if grid.is_geographic else (0.0, 0.0)
    if np.isnan(origin).any():
        remedy = either("--positions", "mtinv.io.sites.place")
        raise grid.source.error(
            "is in degrees, but the stations have no latitudes and longitudes; give those (see "
            f"{remedy}), or a grid in the metres of their x and y"
        )
    if frame.is_centred and not grid.is_geographic:
        raise grid.source.error(
            "is in metres, but the stations have only latitudes and longitudes; give a grid in "
            "degrees, as gdalwarp -t_srs EPSG:4326 makes it"
        )
    with grid.source.blamed(before="does not cover the sites, whose origin's "):
        ground = grid.about(*origin)
    x, y = frame.places.T
    is_beyond = (x < ground.x[0]) | (x > ground.x[-1]) | (y < ground.y[0]) | (y > ground.y[-1])
    if beyond := [survey[index].name for index in np.flatnonzero(is_beyond).tolist()]:
        raise grid.source.error(
            f"does not cover {some(beyond)}: in the stations' x and y it spans "
            f"{ground.x[0]:.0f} to {ground.x[-1]:.0f} m north and {ground.y[0]:.0f} to "
            f"{ground.y[-1]:.0f} m east, but they span {np.nanmin(x):.0f} to {np.nanmax(x):.0f} "
            f"and {np.nanmin(y):.0f} to {np.nanmax(y):.0f} m"
        )
    return ground
