"""An external potential in the forms that the kernels evaluate, with its scales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.polynomial import polynomial

from hpcpimc.arrays import Array
from hpcpimc.model.landscape import AXIAL, Interval

PIECES = (30, 1024, 4096, 16384, 65536)  # tried in turn; the first fits in vector registers


class Setting(NamedTuple):
    """What a potential is fitted for. A periodic box is centred on the origin."""

    dimensions: int
    diffusions: Sequence[float]  # hbar^2 / 2m
    temperatures: Sequence[float]
    room: float = 0  # the radius that the particles' own size needs
    lengths: Sequence[float] = ()  # of a box; infinite along an open axis

    @property
    def halves(self) -> list[float]:
        return [side / 2 for side in self.lengths] or [math.inf] * self.dimensions


def nearest_image(r: Array, lengths: Sequence[float]) -> Array:
    """Of vectors whose components lie along the last axis."""
    if not len(lengths):
        return r
    return np.asarray(r - np.rint(r / lengths) * np.nan_to_num(lengths, posinf=0))


@dataclass(frozen=True)
class Field:
    """One additive term, a function of one coordinate c.

    Piece k holds a quintic in u = (c - low) / width - k. The first and last pieces extend to
    infinity: they are at most quadratic and bounded below. Between them, two derivatives are
    continuous.
    """

    axis: int  # 0, 1, 2, RADIAL or AXIAL
    low: float
    width: float
    coefficients: Array  # [piece, power]

    def __call__(self, c: Array) -> Array:
        place = (np.asarray(c) - self.low) / self.width
        piece = np.clip(np.floor(place), 0, len(self.coefficients) - 1).astype(int)
        terms = self.coefficients.T[:, piece]
        return np.asarray(polynomial.polyval(place - piece, terms, tensor=False))

    def coordinate(self, points: Array) -> Array:
        """The coordinate c at positions whose components lie along the last axis."""
        points = points[..., :2] if self.axis == AXIAL else points
        return np.linalg.norm(points, axis=-1) if self.axis < 0 else points[..., self.axis]

    def at(self, points: Array) -> Array:
        return self(self.coordinate(points))

    def covers(self, points: Array) -> bool:
        """Whether they all lie where it is fitted, or where it has levelled off."""
        place = (self.coordinate(points) - self.low) / self.width
        beyond = [np.any(place < 1 - 1e-3), np.any(place > len(self.coefficients) - 1)]
        return not self.coefficients[[0, -1]][beyond, 1:].any()

    def derivative(self) -> "Field":
        lowered = np.roll(self.coefficients * np.arange(6), -1, axis=1)
        return Field(self.axis, self.low, self.width, lowered / self.width)


class Coupled(Protocol):
    """A term that depends on several coordinates. `kernel` is its class in kernels/vector."""

    kernel: ClassVar[str]

    def at(self, points: Array) -> Array: ...

    def laplacian(self) -> "Coupled":
        """Raises ValueError if it is not smooth enough for partial averaging."""


@dataclass(frozen=True)
class External:
    """The terms of one potential, and their scales for the lightest species that feels it.

    `frequency` and `width` are those of the stiffest direction, at the lowest temperature.
    """

    fields: tuple[Field, ...]
    frequency: float  # an energy, hbar omega, from the average curvature
    centre: tuple[float, ...]  # a minimum
    width: float  # about the standard deviation of one coordinate of a lone particle there
    extent: float  # a distance from the origin that is exceeded with a weight of about 1e-6
    confining: bool  # False if a particle can escape to infinity
    isotropic: bool  # one radial term, or one dimension
    region: tuple[Interval, ...] = ()  # by axis: where the particles that it holds are found
    coupled: Coupled | None = None
    # With a coupled term, by open axis: points, and the floor of the potential across each.
    floors: dict[int, tuple[Array, Array]] = field(default_factory=dict)

    def at(self, points: Array) -> Array:
        """At points within any box, whose components lie along the last axis."""
        coupled = self.coupled.at(points) if self.coupled else np.zeros(points.shape[:-1])
        return sum((each.at(points) for each in self.fields), coupled)

    def escape_height(self, axis: int, distance: float) -> float:
        """How far it has risen at that distance from its minimum, on the lower of the two sides."""
        points = np.tile(self.centre, (3, 1)).astype(float)
        points[1:, axis] += [-distance, distance]
        bottom, *sides = self.at(points)
        return float(min(sides) - bottom)
