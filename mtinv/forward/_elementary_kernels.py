"""Elementary functions as branch-free polynomials, good to a few units in the last place.

A call into libm stops a loop from vectorising; these do not. They expect finite arguments in the
stated range, and check nothing. Where numba is off NumPy stands in, and they take arrays too.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from mtinv._compiled import inline, stand_in

OPAQUE = 38.0  # From this x on, exp(−x) is lost in rounding beside 1.

_LN2 = math.log(2)
_LN2_HIGH = round(_LN2 * 2**32) / 2**32
_LN2_LOW = -4.2009150726810846e-11  # ln 2 − _LN2_HIGH, to more digits than their difference holds
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

# 1 − exp(−(1+i)y) = y Σ c[n] yⁿ, highest power first.
_SERIES = [-((-1 - 1j) ** n) / math.factorial(n) for n in range(13, 0, -1)]
_DECAY_REAL = tuple(c.real for c in _SERIES)
_DECAY_IMAG = tuple(c.imag for c in _SERIES)
_EXP = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ARTANH = tuple(1 / n for n in range(19, 0, -2))


def _arctan_coefficients() -> tuple[float, ...]:
    """atan(t)/t as a polynomial in t², interpolated at Chebyshev points up to t = tan 22.5°."""
    fit = np.polynomial.Chebyshev.interpolate(
        lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 9, domain=(0, 0.1716)
    )
    return tuple(float(c) for c in fit.convert(kind=np.polynomial.Polynomial).coef[::-1])


_ARCTAN = _arctan_coefficients()


def _reinterpret(source: Any, target: Any) -> Any:
    def typer(context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typer)


_to_bits = _reinterpret(types.float64, types.int64)
_from_bits = _reinterpret(types.int64, types.float64)


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for index in range(1, len(coefficients)):
        total = total * x + coefficients[index]
    return total


def _parts(value: Any) -> tuple[Any, Any]:
    return value.real, value.imag


@stand_in(lambda x: _parts(-np.expm1(-(1 + 1j) * np.fmin(x, OPAQUE))))
@inline
def one_minus_decay(x: float) -> tuple[float, float]:
    """The real and imaginary parts of m = 1 − exp(−(1+i)x), for any x ≥ 0.

    The series at x/16 is doubled four times by m(2y) = m(2 − m). That needs no range reduction and
    keeps the relative precision at small x, where 1 − exp() would cancel.
    """
    y = (x if x < OPAQUE else OPAQUE) * 0.0625
    real, imag = y * _polynomial(_DECAY_REAL, y), y * _polynomial(_DECAY_IMAG, y)
    for _ in range(4):
        rest = 2.0 - real
        real, imag = real * rest + imag * imag, imag * (rest - real)
    return real, imag


@stand_in(np.exp)
@inline
def exp(x: float) -> float:
    """exp(x), for |x| < 700, as 2ⁿ exp(x − n ln 2)."""
    power = np.floor(x * (1 / _LN2) + 0.5)
    rest = (x - power * _LN2_HIGH) - power * _LN2_LOW
    scale: float = _from_bits((np.int64(np.int32(power)) + 1023) << 52)
    return _polynomial(_EXP, rest) * scale


@stand_in(np.log)
@inline
def log(x: float) -> float:
    """ln(x), for positive normal x = m 2ⁿ, as n ln 2 + 2 artanh((m − 1) / (m + 1))."""
    bits = _to_bits(x)
    power = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = _from_bits(bits - (power << 52))
    t = (mantissa - 1.0) / (mantissa + 1.0)
    return float(np.int32(power)) * _LN2 + 2.0 * t * _polynomial(_ARTANH, t * t)


@stand_in(lambda real, imag: _parts(np.log(real + 1j * imag)))
@inline
def complex_log(real: float, imag: float) -> tuple[float, float]:
    """The log modulus and the argument of a number within 45° of the positive real axis."""
    square = real * real + imag * imag
    t = imag / (real + math.sqrt(square))
    return 0.5 * log(square), 2.0 * t * _polynomial(_ARCTAN, t * t)
