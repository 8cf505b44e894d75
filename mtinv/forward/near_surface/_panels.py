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
    """The ends and, between them, the collocation points: closer toward a segment's ends.

    The density of sources grows as 1/√distance toward a tip, which this spacing follows.
    """
    return (1 - np.cos(np.linspace(0, np.pi, 2 * count + 1))) / 2


@dataclass(frozen=True, eq=False)
class Panels:
    """Elements from `start` to `end`, each with its collocation point and its trace's index."""

    start: Complexes
    end: Complexes
    point: Complexes
    owner: Ints

    @classmethod
    def along(cls, traces: Sequence[Floats], count: int) -> Self:
        """`count` elements on each segment of each trace, so that they move smoothly with it."""
        corners = [trace @ np.array([1, 1j]) for trace in traces]
        first = np.concatenate([c[:-1] for c in corners])[:, None]
        last = np.concatenate([c[1:] for c in corners])[:, None]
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
        """Three exact integrals over each element, of shape (points, elements).

        They are ∫ ln r ds; the angle that the element subtends, positive on the side of
        i × tangent; and the gradient of the first, as ∂/∂y + i ∂/∂z.
        """
        length, tangent = self.length, self.tangent
        local = (points[:, None] - self.start) * tangent.conj()
        near = local.real  # along the element, from its start
        far = near - length  # from its end
        height = local.imag
        square = height * height + 1e-24  # keeps ln r finite on an end
        log_near = 0.5 * np.log(near * near + square)
        log_far = 0.5 * np.log(far * far + square)
        angle = np.arctan2(height * length, near * far + square)
        integral = near * log_near - far * log_far - length + height * angle
        return integral, angle, tangent * (log_near - log_far + 1j * angle)
