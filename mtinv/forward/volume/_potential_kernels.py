"""The stencils of the method of potentials.

One component on all levels has the shape (levels, nx + 1, 2, ny + 1), whose third axis holds the
real and the imaginary part; a vector is three of those, and a scalar on the nodes is one. For each
axis, `steps` holds 1 / the size of each cell (0 after the last) and 1 / that of each line's box.
"""

import numpy as np

from mtinv._compiled import kernel
from mtinv._types import Floats

Steps = tuple[Floats, ...]


@kernel
def curl_curl(a: Floats, steps: Steps, out: Floats) -> None:
    """`out` = curl curl a, with no tangential H outside the grid. The last level is left alone."""
    sx, sy, sz = steps
    _, levels, rows, _, columns = a.shape
    # curl a, on the faces from this level down, and on those from the level above. The arrays have
    # a row and a column of zeros in front, for the faces outside.
    here, above = np.zeros((2, 3, rows + 1, 2, columns + 1))
    for k in range(levels - 1):
        for i in range(rows):
            beyond = min(i + 1, rows - 1)
            for part in range(2):
                ax, ay, az = a[0, k, i, part], a[1, k, i, part], a[2, k, i, part]
                ax_below, ay_below = a[0, k + 1, i, part], a[1, k + 1, i, part]
                ay_beyond, az_beyond = a[1, k, beyond, part], a[2, k, beyond, part]
                cx, cy, cz = here[0, i + 1, part], here[1, i + 1, part], here[2, i + 1, part]
                by_x, by_y, by_z = sx[0, i], sy[0], sz[0, k]
                for j in range(columns - 1):
                    cx[j + 1] = (az[j + 1] - az[j]) * by_y[j] - (ay_below[j] - ay[j]) * by_z
                for j in range(columns):
                    cy[j + 1] = (ax_below[j] - ax[j]) * by_z - (az_beyond[j] - az[j]) * by_x
                for j in range(columns - 1):
                    cz[j + 1] = (ay_beyond[j] - ay[j]) * by_x - (ax[j + 1] - ax[j]) * by_y[j]
        for i in range(rows):
            for part in range(2):
                cx, cy, cz = here[0, i + 1, part], here[1, i + 1, part], here[2, i + 1, part]
                cx_above, cy_above = above[0, i + 1, part], above[1, i + 1, part]
                cy_before, cz_before = here[1, i, part], here[2, i, part]
                ox, oy, oz = out[0, k, i, part], out[1, k, i, part], out[2, k, i, part]
                by_x, by_y, by_z = sx[1, i], sy[1], sz[1, k]
                for j in range(columns):
                    ox[j] = (cz[j + 1] - cz[j]) * by_y[j] - (cy[j + 1] - cy_above[j + 1]) * by_z
                for j in range(columns):
                    n = j + 1
                    oy[j] = (cx[n] - cx_above[n]) * by_z - (cz[n] - cz_before[n]) * by_x
                for j in range(columns):
                    oz[j] = (cy[j + 1] - cy_before[j + 1]) * by_x - (cx[j + 1] - cx[j]) * by_y[j]
        here, above = above, here


@kernel
def add_gradient(a: Floats, phi: Floats, steps: Steps, out: Floats) -> None:
    """`out` = a + grad φ. The last level is left alone."""
    sx, sy, sz = steps
    levels, rows, _, columns = phi.shape
    for k in range(levels - 1):
        for i in range(rows):
            for part in range(2):
                own, below = phi[k, i, part], phi[k + 1, i, part]
                beyond = phi[k, min(i + 1, rows - 1), part]
                ax, ay, az = a[0, k, i, part], a[1, k, i, part], a[2, k, i, part]
                ox, oy, oz = out[0, k, i, part], out[1, k, i, part], out[2, k, i, part]
                by_x, by_y, by_z = sx[0, i], sy[0], sz[0, k]
                for j in range(columns):
                    ox[j] = ax[j] + (beyond[j] - own[j]) * by_x
                for j in range(columns - 1):
                    oy[j] = ay[j] + (own[j + 1] - own[j]) * by_y[j]
                for j in range(columns):
                    oz[j] = az[j] + (below[j] - own[j]) * by_z


@kernel
def add_current(e: Floats, factor: Floats, steps: Steps, out: Floats, sinks: Floats) -> None:
    """With J = i × factor × e: `out` += J, and `sinks` = −div J on all levels but the last."""
    sx, sy, sz = steps
    levels, rows, _, columns = sinks.shape
    here, above = np.zeros((2, 3, rows + 1, 2, columns + 1))  # padded as in `curl_curl`
    for k in range(levels - 1):
        for i in range(rows):
            for part in range(2):
                sign = 1.0 if part else -1.0  # With the exchange of the parts, it multiplies by i.
                for axis in range(3):
                    current, total = here[axis, i + 1, part], out[axis, k, i, part]
                    field, scale = e[axis, k, i, 1 - part], factor[axis, k, i]
                    for j in range(columns):
                        value = sign * scale[j] * field[j]
                        current[j + 1] = value
                        total[j] += value
                jx, jy, jz = here[0, i + 1, part], here[1, i + 1, part], here[2, i + 1, part]
                jx_before, jz_above = here[0, i, part], above[2, i + 1, part]
                sink, by_x, by_y, by_z = sinks[k, i, part], sx[1, i], sy[1], sz[1, k]
                for j in range(columns):
                    level = (jx_before[j + 1] - jx[j + 1]) * by_x + (jy[j] - jy[j + 1]) * by_y[j]
                    sink[j] = level + (jz_above[j + 1] - jz[j + 1]) * by_z
        here, above = above, here


@kernel
def solve_ladders(m: Floats, sizes: Floats, f: Floats, out: Floats) -> None:
    """The ladders of `_sweep_kernels` for the sources box × f, which end on 0 at the last level.

    `sizes` holds the box and the link of each level. `f` is overwritten.
    """
    levels, rows, _, columns = f.shape
    f[-1] = out[-1] = 0
    for k in range(levels - 1):
        box = sizes[0, k]
        for i in range(rows):
            # For the first level, that above is the last, which is 0.
            r, m_above, r_above = f[k, i], m[k - 1, i], f[k - 1, i]
            for j in range(columns):
                carried = m_above[0, j] * r_above[0, j] - m_above[1, j] * r_above[1, j]
                r[0, j] = box * r[0, j] + carried
            for j in range(columns):
                carried = m_above[0, j] * r_above[1, j] + m_above[1, j] * r_above[0, j]
                r[1, j] = box * r[1, j] + carried
    for k in range(levels - 2, -1, -1):
        link = sizes[1, k]
        for i in range(rows):
            r, own, x, below = f[k, i], m[k, i], out[k, i], out[k + 1, i]
            for j in range(columns):
                r[0, j] = link * r[0, j] + below[0, j]
            for j in range(columns):
                r[1, j] = link * r[1, j] + below[1, j]
            for j in range(columns):
                x[0, j] = own[0, j] * r[0, j] - own[1, j] * r[1, j]
            for j in range(columns):
                x[1, j] = own[0, j] * r[1, j] + own[1, j] * r[0, j]


@kernel
def sideways(a: Floats, along_x: Floats, along_y: Floats, out: Floats) -> None:
    """`out` = a five-point stencil on each level of a.

    `along_x` and `along_y` hold the weights of the neighbour before, the point, and that after.
    """
    levels, rows, _, columns = a.shape
    before_y, own_y, after_y = along_y[0], along_y[1], along_y[2]
    for k in range(levels):
        for i in range(rows):
            before_x, own_x, after_x = along_x[0, i], along_x[1, i], along_x[2, i]
            for part in range(2):
                own, total = a[k, i, part], out[k, i, part]
                before, after = a[k, max(i - 1, 0), part], a[k, min(i + 1, rows - 1), part]
                for j in range(columns):
                    across = before_x * before[j] + after_x * after[j]
                    total[j] = (own_x + own_y[j]) * own[j] + across
                for j in range(columns - 1):
                    total[j] += after_y[j] * own[j + 1]
                for j in range(columns - 1):
                    total[j + 1] += before_y[j + 1] * own[j]
