"""Conventions of EMTF XML, Z, J and AVG files, on small synthetic ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError
from mtinv.units import FIELD_UNIT, MU0

Z = np.array([[1 + 2j, 3 + 4j], [-5 - 6j, 7 + 8j]])
FROM_EAST = np.array([[Z[1, 1], -Z[1, 0]], [-Z[0, 1], Z[0, 0]]])
"""Z in the north frame, if it was measured with x to the east."""

AXES = {"xx": Z[0, 0], "xy": Z[0, 1], "yx": Z[1, 0], "yy": Z[1, 1]}


def xml(sign="+", unit="[mV/km]/[nT]", site="", layout="", prologue=""):
    values = "".join(f'<value name="Z{a}">{z.real} {z.imag}</value>\n' for a, z in AXES.items())
    return (
        f"{prologue}<EM_TF><Site><Id>A</Id>{site}</Site>{layout}\n<ProcessingInfo><SignConvention>"
        f"exp({sign} i\\omega t)</SignConvention></ProcessingInfo>\n"
        f'<Data><Period value="10"><Z units="{unit}">\n{values}</Z></Period></Data></EM_TF>\n'
    )


def z_file(hx=0, ex=0, ey=90):
    return (
        "station :A\ncoordinate 46 9 declination 0\nnumber of channels 4 number of frequencies 1\n"
        f"1 {hx} 0 A Hx\n2 {hx + 90} 0 A Hy\n3 {ex} 0 A Ex\n4 {ey} 0 A Ey\nperiod : 10\n"
        "Transfer Functions\n1 2 3 4\n-5 -6 7 8\nInverse Coherent Signal Power Matrix\n"
        "1 0\n0 0 4 0\nResidual Covariance\n9 0\n0 0 16 0\n"
    )


def j_file(unit="field", azimuth=0, period=10):
    blocks = [f"Z{a.upper()} {unit}\n1\n{period} {z.real} {z.imag} 0.5\n" for a, z in AXES.items()]
    return f">AZIMUTH = {azimuth}\nA\n" + "".join(blocks)


def avg(heading=0):
    return f"$Rx.HPR={heading},0,180\n" + "".join(
        f"$Rx.Cmp = Z{a}\nSkp,Freq,Z.mag,Z.phz\n2,0.1,{abs(z)},{1000 * np.angle(z)}\n"
        for a, z in AXES.items()
    )


EAST = '<Orientation angle_to_geographic_north="90">orthogonal</Orientation>'
REVERSED = (
    '<SiteLayout><InputChannels><Magnetic name="Hx" orientation="0"/></InputChannels>'
    '<OutputChannels><Electric name="Ex" orientation="180"/></OutputChannels></SiteLayout>'
)
CASES = {
    "xml": (xml(), Z * FIELD_UNIT),
    "xml-sign": (xml(sign="-"), Z.conj() * FIELD_UNIT),
    "xml-unit": (xml(unit="[V/m]/[T]"), Z * MU0),
    "xml-frame": (xml(site=EAST), FROM_EAST * FIELD_UNIT),
    "xml-sensors": (xml(layout=REVERSED), Z * [[-1], [1]] * FIELD_UNIT),
    "z": (z_file(), Z * FIELD_UNIT),
    "z-frame": (z_file(90, 90, 180), FROM_EAST * FIELD_UNIT),
    "z-oblique": (z_file(ey=45), np.array([Z[0], np.sqrt(2) * Z[1] - Z[0]]) * FIELD_UNIT),
    "j": (j_file(), Z * FIELD_UNIT),
    "j-unit": (j_file("S.I.", period=-0.1), Z),
    "j-frame": (j_file(azimuth=90), FROM_EAST * FIELD_UNIT),
    "avg": (avg(), Z * FIELD_UNIT),
    "avg-frame": (avg(90), FROM_EAST * FIELD_UNIT),
}


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_sign_unit_and_frame_are_honoured(saved, text, expected):
    station = mtinv.read(saved(text, "no-extension"))
    assert_allclose(station.period, [10])
    assert_allclose(station.z[0], expected)


def test_z_file_errors(saved):
    error = mtinv.read(saved(z_file())).z_error[0] / FIELD_UNIT
    assert_allclose(2 * error**2, np.outer([9, 16], [1, 4]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xml(unit="furlong"), "line 3: the unit of Z, 'furlong', is not known"),
        (xml()[:-20], "line 8: the XML is damaged or cut off"),
        (z_file(ey=2), "too nearly parallel"),
        (j_file().replace("\n1\n10 7", "\n2\n10 7"), "line 12: ZYY holds 1 rows, but declares 2"),
        (avg() + "2,1e-200,1,1\n", "line 14: a period is 1e"),
        (avg("east"), "line 1: .Rx.HPR is 'east'"),
        (z_file().replace("period : 10", "period : 0"), "line 8: period is 0"),
        (avg() + "2,0.2,1\n", "line 14: the row holds 3 values"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(saved, text, message):
    with pytest.raises(FileError, match=message):
        mtinv.read(saved(text))


@pytest.mark.parametrize("external", [False, True])
def test_xml_entities_are_not_expanded(saved, external):
    value = f'SYSTEM "{saved("text", "other.txt").as_uri()}"' if external else '"text"'
    text = xml(prologue=f"<!DOCTYPE EM_TF [\n<!ENTITY a {value}>]>").replace(">A<", ">&a;<")
    with pytest.raises(FileError, match="line 2: declares an XML entity"):
        mtinv.read(saved(text, "a.xml"))
