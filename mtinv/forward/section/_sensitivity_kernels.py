"""Derivatives by reciprocity: each is a sum over one material's links of field times adjoint."""

from mtinv._compiled import lean_kernel, stand_in
from mtinv._types import Floats, Ints
from mtinv._vector_kernels import zero
from mtinv.forward import _sparse_plain as plain
from mtinv.forward._sparse_kernels import Links, get, put, times


@stand_in(plain.flows)
@lean_kernel
def flows(links: Links, terms: Floats, field: Floats, out: Floats) -> None:
    """−value × factor × (u_a − u_b) for each link."""
    node_a, node_b, value, term = links
    for link in range(value.size):
        (a, b), (c, d) = get(field, node_a[link]), get(field, node_b[link])
        e, f = get(terms, term[link])
        real, imag = times(c - a, d - b, e * value[link], f * value[link])
        put(out, link, real, imag)


@stand_in(plain.contract)
@lean_kernel
def contract(
    links: Links, start: Ints, flow: Floats, adjoints: Floats, sums: Floats, out: Floats
) -> None:
    """Fill `out` (sides, periods, 2, materials). The links of material m are from `start[m]` on."""
    node_a, node_b, count = links[0], links[1], start.size - 1
    for side in range(adjoints.shape[0]):
        base = side * adjoints.shape[1]
        for material in range(count):
            real = imag = zero(flow)
            for link in range(start[material], start[material + 1]):
                a, b = get(adjoints, base + node_a[link])
                (c, d), (e, f) = get(adjoints, base + node_b[link]), get(flow, link)
                more_real, more_imag = times(a - c, b - d, e, f)
                real, imag = real + more_real, imag + more_imag
            put(sums, material, real, imag)
        for lane in range(out.shape[1]):
            for part in range(2):
                for material in range(count):
                    out[side, lane, part, material] = sums[material, part, lane]
