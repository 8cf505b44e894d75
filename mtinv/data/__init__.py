"""What is measured."""

from mtinv.data.sounding import Sounding
from mtinv.data.station import Station
from mtinv.data.survey import Survey

__all__ = ["Sounding", "Station", "Survey"]
