"""Derivatives by reciprocity: each is a sum over one material's links of field times adjoint.

With A u = f, a reading rᵀu changes by −vᵀ (∂A) u, where the adjoint v solves A v = r. As A is a sum
of links, that is Σ flow × (v_a − v_b). Complex arrays end in (2, lanes), as in `_sparse_kernels`.
"""

from mtinv._compiled import lean_kernel, stand_in
from mtinv._types import Floats, Ints
from mtinv._vector_kernels import zero
from mtinv.forward import _sparse_plain as plain
from mtinv.forward._sparse_kernels import Links, get, put, times


@stand_in(plain.flows)
@lean_kernel
def flows(links: Links, terms: Floats, field: Floats, out: Floats) -> None:
    """−value × factor × (u_a − u_b) for each link.

    `terms` hold the derivative of each factor; `field` is by node, and `out` by link.
    """
    node_a, node_b, value, term = links
    for link in range(value.size):
        a, b = get(field, node_a[link])
        c, d = get(field, node_b[link])
        e, f = get(terms, term[link])
        real, imag = times(c - a, d - b, e * value[link], f * value[link])
        put(out, link, real, imag)


@stand_in(plain.contract)
@lean_kernel
def contract(
    links: Links, start: Ints, flow: Floats, adjoints: Floats, sums: Floats, out: Floats
) -> None:
    """Fill `out` (sides, periods, 2, materials). The links of material m are from `start[m]` on.

    `adjoints` are by side and node, and `flow` by link. `sums` is room for a number a material.
    """
    node_a, node_b, _, _ = links
    count = start.size - 1
    for side in range(adjoints.shape[0]):
        base = side * adjoints.shape[1]
        for material in range(count):
            real = imag = zero(flow)
            for link in range(start[material], start[material + 1]):
                a, b = get(adjoints, base + node_a[link])
                c, d = get(adjoints, base + node_b[link])
                e, f = get(flow, link)
                more_real, more_imag = times(a - c, b - d, e, f)
                real, imag = real + more_real, imag + more_imag
            put(sums, material, real, imag)
        for lane in range(out.shape[1]):
            for part in range(2):
                for material in range(count):
                    out[side, lane, part, material] = sums[material, part, lane]
