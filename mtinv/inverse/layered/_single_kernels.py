"""The misfit of a layered earth that differs in a few layers from one already known.

This is the recursion of `forward._layered_kernels` in single precision, which is four times as
fast. Its error of about 1e-6 in Z is far below that of any data. A *model* is (2, most layers): the
conductivity of each layer, and the depth of its top. Its *fields* are (most layers, blocks, 4, 16),
listed from the basement up: q at the layer's top and its m, in real and imaginary parts. `curve`
is (blocks, 5, 16), with the rows of `_sounding_kernels`.
"""

import math

from mtinv._compiled import inline
from mtinv._types import Floats
from mtinv._vector_kernels import Vector, least, load, split, sqrt, store, total, zero

LANES = 16  # single-precision numbers in the widest vector register

Pair = tuple[Floats, Floats]


@inline
def _one_minus_decay(x: Vector) -> tuple[Vector, Vector]:
    """1 − exp(−(1+i)x): the series at x/32, doubled five times."""
    y = least(x, 16.0) * (1 / 32)  # exp(−16) is lost in single precision.
    square = y * y
    real = y + square * y * (-1 / 3 + y * (1 / 6 + y * (-1 / 30 + square * (1 / 630))))
    imag = y + square * (-1.0 + y * (1 / 3 + square * (-1 / 30 + y * (1 / 90 - y * (1 / 630)))))
    for _ in range(5):
        rest = 2.0 - real
        real, imag = real * rest + imag * imag, imag * (rest - real)
    return real, imag


@inline
def _log(x: Vector) -> Vector:
    """By the series ln m = 2 artanh t, with t = (m − 1) / (m + 1) for the mantissa m."""
    mantissa, power = split(x)
    t = (mantissa - 1.0) / (mantissa + 1.0)
    square = t * t
    return power * math.log(2.0) + t * (2.0 + square * (2 / 3 + square * (0.4 + square * (2 / 7))))


@inline
def _argument(real: Vector, imag: Vector, square: Vector) -> Vector:
    """Of a number within 45° of the positive real axis, whose squared modulus is `square`.

    It is 2 arctan t for the tangent t of half the angle, by a fitted polynomial.
    """
    t = imag / (real + sqrt(square))
    u = t * t
    return t * (2.0 + u * (-0.66665898 + u * (0.39955421 + u * (-0.27755371 + u * 0.16107489))))


@inline
def respond(
    model: Floats, count: int, known: Floats, known_count: int, fields: Pair, curve: Floats
) -> int:
    """Of the old and new `fields`, fill in the new where they differ from those of `known`.

    Returns how many layers from the basement up do not differ. `known_count` may be 0.
    With r = √ρ, m = 1 − exp(−(1+i) w h / r) and t = (q − r) m, the q above a layer is
    r (2q − t) / (2r + t).
    """
    old, new = fields
    blocks = curve.shape[0]
    offset = known_count - count
    same = 0
    while same < min(count, known_count) - (offset != 0):
        layer = count - 1 - same
        if model[0, layer] != known[0, layer + offset]:
            break
        if model[1, layer] != known[1, layer + offset]:
            same += same == 0  # The basement's field does not depend on its depth.
            break
        same += 1
    same = min(same, count - 1)
    for level in range(same, count):
        layer = count - 1 - level
        root = 1.0 / math.sqrt(model[0, layer])
        if level == 0:
            for block in range(blocks):
                store(new, 4 * block, root)
                store(new, 4 * block + 1, 0.0)
            continue
        below = old if level == same else new
        unchanged = (
            layer < known_count - 1
            and model[0, layer] == known[0, layer]
            and model[1, layer] == known[1, layer]
            and model[1, layer + 1] == known[1, layer + 1]
        )
        reach = (model[1, layer + 1] - model[1, layer]) / root
        for block in range(blocks):
            at = 4 * (blocks * level + block)
            if unchanged:
                kept = at + 4 * blocks * offset
                m_real, m_imag = load(old, kept + 2), load(old, kept + 3)
            else:
                m_real, m_imag = _one_minus_decay(load(curve, 5 * block) * reach)
            real, imag = load(below, at - 4 * blocks), load(below, at - 4 * blocks + 1)
            t_real = (real - root) * m_real - imag * m_imag
            t_imag = (real - root) * m_imag + imag * m_real
            under = t_real + 2.0 * root
            scale = root / (under * under + t_imag * t_imag)
            n_real, n_imag = 2.0 * real - t_real, 2.0 * imag - t_imag
            store(new, at, (n_real * under + n_imag * t_imag) * scale)
            store(new, at + 1, (n_imag * under - n_real * t_imag) * scale)
            store(new, at + 2, m_real)
            store(new, at + 3, m_imag)
    return same


@inline
def adopt(new: Floats, first: int, count: int, fields: Floats) -> None:
    """Copy the fields of layers `first` to `count` − 1 from the basement up."""
    for at in range(4 * new.shape[1] * first, 4 * new.shape[1] * count):
        store(fields, at, load(new, at))


@inline
def misfit(fields: Floats, count: int, curve: Floats, shift: float, spread: float) -> float:
    """χ², where ρa is exp(`shift`) times the model's.

    With a `spread` s above 0, each squared residual r² counts as ln(1 + r²/s), as Student's t does.
    """
    blocks = curve.shape[0]
    result = zero(curve)
    for block in range(blocks):
        at = 4 * (blocks * (count - 1) + block)
        row = 5 * block
        real, imag = load(fields, at), load(fields, at + 1)
        square = real * real + imag * imag
        first = (load(curve, row + 1) - 0.5 * (_log(square) + shift)) * load(curve, row + 3)
        second = (load(curve, row + 2) - _argument(real, imag, square)) * load(curve, row + 4)
        if spread:
            result += _log((1.0 + first * first / spread) * (1.0 + second * second / spread))
        else:
            result += first * first + second * second
    return float(total(result))
