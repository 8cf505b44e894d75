"""Straight boundary elements, with points as complex numbers y + iz."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mtinv._types import Complexes, Floats, Ints


@cache
def _fractions(count: int) -> Floats:
    """The ends and, between them, the collocation points: closer toward a segment's ends."""
    return np.asarray((1 - np.cos(np.linspace(0, np.pi, 2 * count + 1))) / 2)


@dataclass(frozen=True, eq=False)
class Panels:
    """Elements from `start` to `end`, each with its collocation point and the index of its
    trace."""

    start: Complexes
    end: Complexes
    point: Complexes
    owner: Ints

    @classmethod
    def along(cls, traces: Sequence[Floats], count: int) -> Self:
        """`count` elements on each segment of each trace, so that they move smoothly with it."""
        corners = [np.asarray(trace, dtype=float) @ np.array([1, 1j]) for trace in traces]
        first, last = (
            np.concatenate([c[part] for c in corners])[:, None]
            for part in (slice(-1), slice(1, None))
        )
        spots = first + (last - first) * _fractions(count)
        owner = np.repeat(np.arange(len(corners)), [count * (c.size - 1) for c in corners])
        return cls(spots[:, :-1:2].ravel(), spots[:, 2::2].ravel(), spots[:, 1::2].ravel(), owner)

    @property
    def length(self) -> Floats:
        return np.abs(self.end - self.start)

    @property
    def tangent(self) -> Complexes:
        return (self.end - self.start) / self.length

    def seen_from(self, points: NDArray[Any]) -> tuple[Floats, Floats, Complexes]:
        """For each point and element: ∫ ln r ds; the angle that the element subtends, positive on
        the
        side of i × tangent; and the gradient of the first, as ∂/∂y + i ∂/∂z."""
        length, tangent = self.length, self.tangent
        local = (points[:, None] - self.start) * tangent.conj()
        near, height = local.real, local.imag
        far, square = near - length, height * height + 1e-24
        first, second = 0.5 * np.log(near * near + square), 0.5 * np.log(far * far + square)
        angle = np.arctan2(height * length, near * far + square)
        integral = near * first - far * second - length + height * angle
        return integral, angle, tangent * (first - second + 1j * angle)
