"""Tables of soundings."""

import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning

# 100 Ωm at 10 s, with 5 % of error in Z.
PART = np.sqrt(100 * 2 * np.pi / 10 * 4e-7 * np.pi / 2)
FIELD = PART / (4e-4 * np.pi)
C = PART / (2 * np.pi / 10 * 4e-7 * np.pi)
ERROR = 0.05 * np.sqrt(2)


def suggestion(path):
    with pytest.raises(FileError, match="columns=") as caught:
        mtinv.read(path)
    assert "\n" not in str(caught.value)
    return shlex.split(str(caught.value).split("columns=")[1].split(", or else")[0])[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("period,rho,phase,rho_error", [10, 100, 45, 10]),
        ("T (s),App. Res. (Ωm),err,Phase (°)", [10, 100, 10, 45]),
        ("Freq [mHz],ρa,φ (mrad),ρa error (%)", [100, 100, 250 * np.pi, 10]),
        ("f (kHz),rho det,phi det (rad),rho det std", [1e-4, 100, np.pi / 4, "10%"]),
        ("log10(T),log10(rho),phs,log10(rho) err", [1, 2, 45, 0.1 / np.log(10)]),
        ("period_ms,rho_te,phase_te,erho_te", [1e4, 100, 45, 10]),
        ("period,Re Z (ohm),Im Z,error", [10, PART, PART, ERROR * PART]),
        ("FREQ,ZXYR,ZXYI,ZXY.VAR", [0.1, FIELD, FIELD, (ERROR * FIELD) ** 2]),
        ("period,Re C (km),Im C (km),dC (m)", [10, C / 1e3, -C / 1e3, ERROR * C]),
        ("period,Re C (m),-Im C (m),error (%)", [10, C, C, 5]),
    ],
)
def test_a_single_curve_is_stored_as_zxy(saved, header, row):
    station = mtinv.read(saved(f"{header}\n{','.join(map(str, row))}\n"))
    assert_allclose(station.period, [10])
    assert_allclose(station.z[0].ravel(), [np.nan, PART + 1j * PART, np.nan, np.nan])
    assert_allclose(station.sounding("xy").relative_error, [0.05])


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("10 100 45\n", "period,rho,phase"),
        ("10 100 5 45 2\n", "period,rho,rho_error,phase,phase_error"),
        ("10 100 45 5 2\n", "period,rho,phase,rho_error,phase_error"),
        ("zeit,rho,phase\n10,100,45\n", "period,rho,phase"),
        ("period,rho,phase\n10,2,45\n20,-0.1,45\n", "period,log10_rho,phase"),
        ("period,log rho,err,phase\n10,2,0.1,45\n", "period,log10_rho,log10_rho_error,phase"),
        (f"period,rho,phase\n10,100,{np.pi / 4}\n", "period,rho,phase[rad]"),
        ("period,rho,phase,err\n10,100,45,2\n", "period,rho,phase,phase_error"),
        (f"period,z_re,z_im\n10,{PART},{PART}\n", "period,z_re[ohm],z_im[ohm]"),
        (f"period,c_re,c_im\n10,{C / 1e3},{-C / 1e3}\n", "period,c_re[km],c_im[km]"),
        (f"period,c_re_m,c_im_m\n10,{C},{C}\n", "period,c_re[m],-c_im[m]"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_option_that_settles_it(saved, text, option):
    path = saved(text)
    assert suggestion(path) == option
    assert_allclose(mtinv.read(path, columns=option).z[0, 0, 1], PART + 1j * PART)


def test_cull_holds_logarithms(shared):
    path = shared / "data/soundings/cull1985.dat"
    curve = mtinv.read(path, columns=suggestion(path)).sounding("xy")
    assert len(curve) == 23
    found = [curve.rho[0], curve.phase[0], curve.relative_error[0], curve.phase_error[0]]
    assert_allclose(found, [10**0.712, 20.5, 0.0434 * np.log(10) / 2, 4.5])


def test_snorcle_has_no_header(shared):
    path = shared / "data/soundings/SNO-96-106.data"
    curve = mtinv.read(path, columns=suggestion(path)).sounding("xy")
    found = [curve.period, curve.rho, curve.phase, 2 * curve.relative_error * curve.rho]
    assert_allclose([*found, curve.phase_error], np.loadtxt(path).T)


def test_columns_keep_the_units_of_the_header(saved):
    path = saved("a (kHz),b,c,d (rad)\n1,100,7,0.5\n")
    station = mtinv.read(path, columns="frequency, rho_yx, skip, phase_yx")
    assert_allclose([station.period[0], station.phase[0, 1, 0]], [1e-3, np.degrees(0.5)])


def test_a_models_profile_gives_a_station_for_each_y(saved):
    text = (
        "period_s,y_m,rho_te,phase_te,rho_tm,phase_tm,tipper_re,tipper_im\n"
        "1,0,10,40,20,25,0,0\n1,500,11,41,21,26,0.2,-0.1\n"
        "10,0,12,42,22,27,0,0\n10,500,13,43,23,28,0.3,-0.2\n"
    )
    centre, side = mtinv.read_survey(saved(text, "dyke.csv"))
    assert (centre.name, centre.y, side.name, side.y) == ("dyke_y0", 0, "dyke_y500", 500)
    assert_allclose(side.rho[:, [0, 1], [1, 0]], [[11, 21], [13, 23]])
    assert_allclose(side.phase[:, [0, 1], [1, 0]], [[41, 26], [43, 28]])
    assert_allclose(side.tipper[:, 1], [0.2 - 0.1j, 0.3 - 0.2j])
    assert (centre.tipper[:, 1] == 0).all()


def test_a_blank_name_repeats_the_one_above(saved):
    text = "site,lat,lon,T,rho,phase\n01,46:30,9,1,10,45\n,,,2,10,45\n02,,,1,20,45\n"
    first, second = mtinv.read_survey(saved(text))
    assert (first.name, first.latitude, first.period.tolist()) == ("01", 46.5, [1, 2])
    assert second.name == "02"
    assert np.isnan(second.latitude)


@pytest.mark.parametrize("gap", ["", "NaN", "-999", "0", "1e32"])
def test_missing_values_stay_missing(saved, gap):
    station = mtinv.read(saved(f"period,rho,phase\n1,10,45\n2,{gap},{gap}\n3,30,45\n"))
    assert_allclose(station.rho[:, 0, 1], [10, np.nan, 30])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("period,rho,phase,fit\n1,10,45,3\n", "not understood, and left out: 'fit'"),
        ("period,rho,phase\n1,2,45\n", "taken to be in Ωm; .* columns='period,log10_rho,phase"),
        ("period,z_re,z_im\n1,20,20\n", "taken to be in mV/km per nT"),
        ("period,z_re,z_im,rho\n1,20,20,99\n", "ρa disagrees with Z at 1 s"),
        ("period,freq,rho,phase\n2,2,20,45\n", "line 2: the frequency is not 1 / period"),
        ("T,rho,phase\n1,9,45\n2,9,45\n2,8,45\n3,9,45\n", "line 4: .* both rows are kept"),
    ],
)
def test_what_is_assumed_or_dropped_is_said(saved, text, message):
    with pytest.warns(MtinvWarning, match=message):
        mtinv.read(saved(text))


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("1 10 45\n", "period,rho", "names 2 columns, but the table has 3"),
        ("1 10 45\n", "period,rho,fase", "columns holds 'fase'"),
        ("1 10 45\n", "period,rho[km],phase", r"columns holds 'rho\[km\]'"),
        ("1 10 45\n", "period,rho,rho", "names rho twice"),
        ("1 10 45\n", "skip,rho,phase", "no period or frequency"),
        ("1 400 45\n", "period,log10_rho,phase", "line 1: column 2 holds 400"),
        ("period,rho_te,rho_tm\n1,10,20\n", None, "rho_xy without phase_xy"),
        ("period,rho,phase\n1,10,45\n0,10,45\n", None, "line 3: 'period' holds 0"),
        ("period,rho,phase\n1,10,45\n,10,45\n", None, "line 3: .* no period"),
        ("period,rho,phase\n1,10,45\n2,-10,45\n", None, "line 3: 'rho' holds -10"),
        ("period,rho,phase\n1,10,785\n", None, "line 2: 'phase' holds 785"),
        ("mode,period,rho,phase\nTE,1,10,45\nTM,1,20,45\n", None, "line 3: .* a second time"),
    ],
)
def test_refusals(saved, text, columns, message):
    with pytest.raises(FileError, match=message):
        mtinv.read(saved(text), columns=columns)
