import numpy as np
import pytest

from mtinv.forward._sparse import Pattern, from_lanes, to_lanes


@pytest.mark.parametrize(("free", "count"), [(1, 3), (30, 40), (60, 900)])
def test_any_pattern_is_solved_as_by_dense_algebra(free, count):
    rng = np.random.default_rng(free)
    a = np.r_[rng.integers(0, free, count), np.arange(free)]
    b = np.r_[(a[:count] + rng.integers(1, free + 1, count)) % (free + 1), np.full(free, free)]
    value, term = rng.uniform(0.1, 10, a.size), rng.integers(0, 2, a.size)
    terms = rng.random((2, 3)) + 1j * rng.random((2, 3))
    incidence = (np.eye(free + 1)[a] - np.eye(free + 1)[b])[:, :free]
    wanted = np.zeros((3, free, 3), dtype=complex)
    wanted[:, free // 2] = rng.random((3, 3))
    pattern, x = Pattern(a, b, free), to_lanes(wanted)
    pattern.solve(pattern.factorise((a, b, value, term), to_lanes(terms)), x, np.array([free // 2]))
    for lane in range(3):
        matrix = incidence.T @ (incidence * (value * terms[term, lane])[:, None])
        expected = np.linalg.solve(matrix, wanted[..., lane].T).T
        np.testing.assert_allclose(from_lanes(x, 3)[..., lane], expected, atol=1e-12)
