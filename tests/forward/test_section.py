from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Body, GriddedSection, InputError, MtinvWarning, Section, Water, units
from mtinv.forward import _memory, section
from mtinv.forward.section import _refinement

PERIOD, SITES = [0.01, 0.3, 1, 30, 100], [-730, 0, 450, 450, -1000]
KINDS = ("te", "tm", "tipper", "w")
HILL = np.array([[-600, -50], [300, 200], [900, 0]])


def random_grid(topography=None):
    y, z = (
        np.r_[-9000, -3000, np.arange(-1500, 1501, 300), 3000, 9000],
        np.r_[0, 20 * 2.0 ** np.arange(8)],
    )
    return GriddedSection(y, z, 10 ** np.random.default_rng(0).uniform(0, 3, (8, 14)), topography)


def changed(model, step):
    return replace(model, resistivity=model.resistivity * np.exp(step.reshape(8, 14)))


@pytest.mark.parametrize("topography", [None, HILL])
@pytest.mark.parametrize("kind", KINDS)
def test_sensitivities_pass_the_taylor_and_adjoint_tests(topography, kind):
    model, rng = random_grid(topography), np.random.default_rng(1)
    linear, step = section.linearise(model, PERIOD, SITES), rng.standard_normal(112)
    change = linear.times(step)[kind]
    measure = np.log if kind in ("te", "tm") else np.asarray
    remainders = []
    for size in (1e-2, 1e-3):
        moved = getattr(section.solve(changed(model, size * step), PERIOD, SITES), kind)
        remainders.append(
            np.linalg.norm(measure(moved) - measure(linear.response[kind]) - size * change)
        )
    assert np.log10(remainders[0] / remainders[1]) == pytest.approx(2, abs=0.05)
    np.testing.assert_allclose(linear.jacobian(kind) @ step, change, rtol=1e-7, atol=1e-10)
    weight = rng.standard_normal((5, 5, 2)) @ [1, 1j]
    assert linear.transposed({kind: weight}) @ step == pytest.approx(
        np.vdot(weight, change).real, 1e-8
    )


def test_sensitivities_with_water_permittivity_and_cut_cells():
    body = Body.dyke(0, 100, 80, 300, 50, 30, permittivity=20)
    model = Section([500], [], [body], HILL, Water(30), permittivity=[9])
    period, sites = np.array([1e-5, 1e-3]), [-550, 100]
    linear, (rho, epsilon) = section.linearise(model, period, sites), model.materials
    for index in range(2):
        step = 1e-4 * np.eye(3)[index]
        up, down = (
            linear._solver.response(rho * np.exp(s), period, epsilon) for s in (step, -step)
        )
        for kind in KINDS:
            gap = np.log(up[kind] / down[kind]) if kind in ("te", "tm") else up[kind] - down[kind]
            np.testing.assert_allclose(linear.jacobian(kind)[..., index], gap / 2e-4, atol=1e-5)


def test_a_dipping_body_is_the_limit_of_its_staircase():
    model, sites = Section([100], [], [Body.dyke(0, 200, 400, 800, 45, 10)]), [-500, 0, 600]
    exact = section.solve(model, [1], sites)
    grid, gaps = section.to_grid(model, [1], sites), []
    for size in (50, 12.5):
        y = np.r_[
            grid.y_edges[grid.y_edges < -1001],
            np.arange(-1000, 1501, size),
            grid.y_edges[grid.y_edges > 1501],
        ]
        z = np.r_[np.arange(0, 1101, size), grid.z_edges[grid.z_edges > 1101]]
        cells = model.resistivity_at(y[:-1] + size / 2, z[:-1, None] + size / 2 + 0.01)
        stairs = section.solve(GriddedSection(y, z, cells), [1], sites)
        gaps.append(np.log([stairs.te / exact.te, stairs.tm / exact.tm]))
    # Stairs converge at first order, so this is their limit.
    assert np.abs(4 * gaps[1] - gaps[0]).max() / 3 < 0.005


def test_a_thin_dipping_sheet_acts_by_its_conductance_and_mirrors():
    def response(width, dip, sites):
        return section.solve(
            Section([1000], [], [Body.dyke(0, 50, width, 500, dip, width / 5)]), [0.01], sites
        )

    thick, thin = response(2, 40, [-200, 300]), response(0.2, 140, [200, -300])
    np.testing.assert_allclose([thick.te, thick.tm], [thin.te, thin.tm], rtol=0.01)
    np.testing.assert_allclose(thick.tipper, -thin.tipper, atol=0.003)
    assert thick.tipper[0].real < -0.05  # away from the conductor


def test_w_and_the_tipper_are_a_hilbert_pair():
    # The anomalous field in the air is a potential field, whatever its source.
    y = 3000 * np.tan(np.linspace(-1.55, 1.55, 81))
    found = section.solve(Section([100], [], [Body.rectangle((-500, 500), (500, 1000), 1)]), [1], y)
    vertical = (found.tipper * found.w)[41:, 0]
    transform = 2 / np.pi * (np.trapezoid(vertical / y[41:], y[41:]) + vertical[0])
    assert found.w[40, 0] - 1 == pytest.approx(transform, rel=0.02)


def test_fields_and_meshes():
    found = section.solve(Section([100], [], [Body.dyke(0, 100, 50, 300, 60, 100)]), [1], [0])
    depth = units.skin_depth(100, 1)
    for mode, component in (("te", 0), ("tm", 1)):
        fields = found.fields(1, mode)
        z = fields.points[fields.triangles, 1].mean(axis=1)
        inside = (z > 0) & (z < depth)
        expected = (1 + 1j) / depth * np.exp(-(1 + 1j) * z[inside] / depth) * (1 - 2 * component)
        np.testing.assert_allclose(fields.current[inside, component], expected, rtol=0.05)
        assert not fields.current[z < 0].any()
    assert type(found.mesh(1)).__name__ == "SimplexMesh"


def test_what_cannot_be_trusted_is_said(monkeypatch):
    model = Section([100], [], [Body.rectangle((0, np.inf), (0, 500), 1)])
    with pytest.warns(MtinvWarning, match="y = 0 m a site stands on an outcropping contact"):
        found = section.solve(model, [1], [0, 100])
    assert (found.error < 0.01).all()
    monkeypatch.setattr(_refinement, "_MOST_CELLS", 1000)
    with pytest.warns(MtinvWarning, match="tolerance of 0.01 % cannot be met"):
        section.solve(model, [1], [100], tolerance=1e-4)
    monkeypatch.setattr(_memory, "available", lambda: 1e5)
    for each in (model, random_grid()):
        with pytest.raises(InputError, match=r"needs about .* GB"):
            section.solve(each, [1], [100])


def test_rounding_errors_in_positions_do_no_harm():
    turn = np.arange(24) * np.pi / 12
    model = Section([100], [], [Body(np.c_[400 * np.cos(turn), 600 + 400 * np.sin(turn)], 1)])
    found = section.solve(model, [1], [-300, -1e-13, 0, 300])
    np.testing.assert_allclose([found.te, found.tm], [found.te[::-1], found.tm[::-1]], rtol=1e-3)


def test_te_is_continuous_across_a_contact_at_long_periods():
    model = Section([1000], [], [Body.rectangle((0, np.inf), (0, np.inf), 1)])
    te = section.solve(model, [1e4], [-1, 0, 1e-3, 1]).te
    np.testing.assert_allclose(te, te[0, 0], rtol=0.005)  # the default tolerance, in Z


def test_a_site_on_a_bend_converges():
    model = Section([100], [], topography=[[-1000, 0], [0, 100], [1000, 0]])
    coarse, fine = (section.solve(model, [1], [0], tolerance).tm for tolerance in (0.01, 0.001))
    np.testing.assert_allclose(coarse, fine, rtol=0.005)


def test_an_opaque_ocean_is_refused():
    with pytest.raises(InputError, match="no field reaches"):
        section.solve(Section([10], [], water=Water(0.3, 4000)), [1e-6, 1e-3], [0])


def test_grids_go_to_and_from_discretize_modem_and_vtk(tmp_path):
    model = random_grid()
    mesh, values = model.to_discretize()
    np.testing.assert_array_equal(values, model.resistivity_at(*(mesh.cell_centers * [1, -1]).T))
    with pytest.warns(MtinvWarning, match="add 9000 m"):
        mtinv.write_model(model, tmp_path / "a.rho")
    for back in (
        GriddedSection.from_discretize(mesh, values),
        mtinv.read_model(tmp_path / "a.rho"),
    ):
        np.testing.assert_allclose(back.resistivity, model.resistivity)
        np.testing.assert_allclose(back.z_edges, model.z_edges)
    mtinv.write_model(model, tmp_path / "a.vtk")
    lines = (tmp_path / "a.vtk").read_text().splitlines()
    assert (lines[4], lines[6], lines[21]) == ("DIMENSIONS 15 1 9", "-9000 0 0", "-9000 0 -20")
    (tmp_path / "a.rho").write_text((tmp_path / "a.rho").read_text()[:900])
    with pytest.raises(mtinv.FileError, match="14 × 8 cells need 134"):
        mtinv.read_model(tmp_path / "a.rho")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            "polygon = [[0, 10], [10, 20], [10, 10], [0, 20]]",
            r"line 9: bodies\[1\].polygon crosses itself at y = 5",
        ),
        ("polygon = [[0, 10], [5, 10], [9, 10]]", r"bodies\[1\].polygon crosses itself"),
        ("polygon = [[0, 10], [inf, 20], [0, 30]]", "not level or upright"),
        ("y = [0, 5]\nz = [-20, 10]", r"line 8: bodies\[1\] reaches into the air"),
        ("y = [5, 0]\nz = [0, 10]", r"line 9: bodies\[1\].y is \[5.0, 0.0\]"),
        ("y = [0, 5]", r"line 8: bodies\[1\].z is missing"),
    ],
)
def test_a_bad_body_is_named(tmp_path, body, message):
    text = 'kind = "section"\nresistivity = [10]\n'
    text += "[[bodies]]\ny = [0, 1]\nz = [1, 2]\nresistivity = 1\n"
    (path := tmp_path / "m.toml").write_text(f"{text}\n[[bodies]]\n{body}\nresistivity = 3\n")
    with pytest.raises(mtinv.FileError, match=message):
        mtinv.read_model(path)
    path.write_text(text.replace("= 1\n", "= 0\n"))
    with pytest.raises(mtinv.FileError, match=r"line 6: bodies\[0\].resistivity is 0"):
        mtinv.read_model(path)
