import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import InputError, MtinvWarning
from mtinv.io.metadata import from_tf, to_tf


@pytest.mark.parametrize("name", ["clean.edi", "empty-marker.edi", "spreadsheet.csv"])
def test_there_and_back(edi_cases, assert_same, name):
    station = mtinv.read(edi_cases / name)
    assert_same(from_tf(to_tf(station)), station)


def test_a_turned_station_comes_back_in_the_north_frame(edi_cases):
    station = mtinv.read(edi_cases / "clean.edi")
    assert_allclose(from_tf(to_tf(station.rotate(40))).z, station.z)


@pytest.mark.parametrize("name", ["empty-marker.edi", "zeros-for-missing.edi"])
def test_a_tf_gives_what_its_file_does(edi_cases, peer_read, assert_same, name):
    assert_same(from_tf(peer_read(edi_cases / name)), mtinv.read(edi_cases / name))


def test_a_tf_has_lost_the_tippers_own_angle(edi_cases, peer_read):
    with pytest.warns(MtinvWarning, match="does not keep TROT"):
        station = from_tf(peer_read(edi_cases / "rotated.edi"))
    assert_allclose(station.z, mtinv.read(edi_cases / "rotated.edi").z)


def test_anything_else_is_refused():
    with pytest.raises(InputError, match="must be an mt_metadata TF"):
        from_tf("site.edi")
