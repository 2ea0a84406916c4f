"""An external potential that is given on a regular grid.

A cubic spline would swing about beside the huge values within an atom's core. So it passes through
u instead, where V = floor + scale (u + u^3 / 3). That is all but linear where particles go.
"""

import base64
import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.fields import Coupled
from hpcpimc.model.landscape import NAMES

MOST_POINTS, FEWEST_POINTS = 160**3, 6  # in all, and along an axis


class Nodes(NamedTuple):
    """An axis that has a single node is one on which the potential does not depend."""

    origin: Array
    steps: Array
    values: Array

    def to_text(self) -> str:
        """As a run stores it. Single precision is that of the kernels."""
        head = np.concatenate([self.origin, self.steps, self.values.shape]).astype("<f8")
        values = np.clip(np.nan_to_num(self.values, nan=np.inf), -1e30, 1e30).astype("<f4")
        return base64.b64encode(head.tobytes() + values.tobytes()).decode()

    @classmethod
    def from_text(cls, text: str) -> "Nodes":
        data = base64.b64decode(text, validate=True)
        origin, steps, shape = np.frombuffer(data, "<f8", 9).reshape(3, 3)
        values = np.frombuffer(data, "<f4", offset=72).reshape(shape.astype(int))
        return cls(origin, steps, values.astype(float))


class Axis(NamedTuple):
    origin: float
    step: float
    cells: int
    copies: int = 0  # of it in a periodic box, if it repeats
    stiffness: float = 0  # of a wall beyond either end
    open_ends: tuple[int, ...] = ()  # 0 and -1, where the value outside is known

    @property
    def periodic(self) -> bool:
        return self.copies > 0

    @property
    def span(self) -> tuple[float, float]:
        """Where the potential is known."""
        ends = [self.origin, self.origin + self.cells * self.step]
        for end in (0, -1) if self.periodic else self.open_ends:
            ends[end] = math.inf if end else -math.inf
        return ends[0], ends[1]


@dataclass(frozen=True)
class Grid:
    """`coefficients` are those of the B-splines: one more before the nodes, and after them."""

    kernel: ClassVar[str] = "Grid"
    axes: tuple[Axis | None, ...]
    coefficients: Array
    floor: float
    scale: float
    outside: float | None  # the value beyond the open ends, if it has any

    @property
    def spans(self) -> list[tuple[float, float]]:
        return [axis.span if axis else (-math.inf, math.inf) for axis in self.axes]

    @property
    def beyond(self) -> str:
        """In words, for the log."""
        copies = [(NAMES[n], each.copies) for n, each in enumerate(self.axes) if each]
        parts = [f"it repeats, {count} to the box along {name}" for name, count in copies if count]
        parts += [] if self.outside is None else [f"the constant {self.outside:.6g}"]
        walled = np.isfinite(self.spans).any()
        return "; ".join(
            parts + ["a wall, and the results are flagged if particles get there"] * int(walled)
        )

    def at(self, points: Array) -> Array:
        corner, walls, weights = np.zeros(points.shape[:-1], int), 0 * points[..., 0], []
        for n, axis in enumerate(self.axes):
            stride = self.coefficients.strides[n] // self.coefficients.itemsize
            if not axis:
                weights.append({0: np.ones(1)})
                continue
            place = (points[..., n] - axis.origin) / axis.step
            place = place % axis.cells if axis.periodic else place
            inside = np.clip(place, 0, axis.cells)
            cell = np.minimum(inside.astype(int), axis.cells - 1)
            corner += cell * stride
            walls += axis.stiffness * (axis.step * (place - inside)) ** 2 / 2
            weights.append({k * stride: _b_spline(inside - cell + 1 - k) for k in range(4)})
        flat, (across, down, up) = self.coefficients.ravel(), weights
        u = sum(
            a * b * sum(c * flat[corner + i + j + k] for k, c in up.items())
            for i, a in across.items()
            for j, b in down.items()
        )
        return np.asarray(self.floor + self.scale * (u + u**3 / 3) + walls)

    def laplacian(self) -> Coupled:
        raise ValueError("a grid is too rough for partial averaging. Turn partial_averaging off.")


def _b_spline(t: Array) -> Array:
    return np.asarray(
        (np.maximum(2 - np.abs(t), 0) ** 3 - 4 * np.maximum(1 - np.abs(t), 0) ** 3) / 6
    )
