"""ModEM's block model (100 × 31 cells, 12 periods, 40 sites) beside SimPEG, and its scaling."""

import sys
from pathlib import Path

import numpy as np
from _common import DATA, cpu_seconds
from simpeg.utils import get_default_solver

import mtinv
from mtinv.forward import section
from mtinv.forward.section._gridded import _remembered

sys.path.append(str(Path(__file__).resolve().parents[1] / "forward"))
from _peer import simpeg_response, with_air

MODEL = mtinv.read_model(DATA / "modem-block2/m0.rho")
SURVEY = mtinv.read_survey(DATA / "modem-block2/d0_JT.dat")
PERIOD, SITES = SURVEY[0].period, np.array([station.y for station in SURVEY])
GRID = with_air(MODEL, section.solve(MODEL, PERIOD, SITES))


def simpeg():
    return simpeg_response(*GRID, PERIOD, SITES)


def afresh(model=MODEL):
    _remembered.cache_clear()
    mtinv.simulate(model, PERIOD, SITES)


def divided(parts):
    def edges(old):
        return np.interp(np.arange(parts * (old.size - 1) + 1) / parts, np.arange(old.size), old)

    cells = np.kron(MODEL.resistivity, np.ones((parts, parts)))
    return mtinv.GriddedSection(edges(MODEL.y_edges), edges(MODEL.z_edges), cells)


if __name__ == "__main__":
    theirs, new, known, jacobian = cpu_seconds(
        simpeg,
        afresh,
        lambda: mtinv.simulate(MODEL, PERIOD, SITES),
        lambda: section.linearise(MODEL, PERIOD, SITES).jacobian_parts(["te", "tm"]),
    )
    print(
        f"SimPEG with {get_default_solver().__name__}: {theirs:.2f} s (install pydiso for Pardiso)"
    )
    ours, finer = (section.solve(model, PERIOD, SITES) for model in (MODEL, divided(4)))
    for name, modes in ("mtinv", [ours.te, ours.tm]), ("SimPEG", simpeg()):
        gap = 2 * np.abs(np.log(np.divide(modes, [finer.te, finer.tm])))
        print(f"{name} is a median {np.median(gap):.1%} of ρa from a grid four times as fine")
    print(f"a new grid: {1e3 * new:.0f} ms, {theirs / new:.0f}× SimPEG")
    print(f"a new model on that grid: {1e3 * known:.0f} ms, {theirs / known:.0f}× SimPEG")
    print(f"with the whole Jacobian: {1e3 * jacobian:.0f} ms")
    models = [divided(parts) for parts in (1, 3, 10)]
    cells = np.array([model.resistivity.size for model in models])
    taken = cpu_seconds(*(lambda model=model: afresh(model) for model in models), rounds=2)
    powers = np.diff(np.log(taken)) / np.diff(np.log(cells))
    print(f"{cells} cells take {taken.round(3)} s: powers {powers.round(2)} (target: 1.5)")
