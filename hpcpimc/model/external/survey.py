"""The scales of an external potential that couples its coordinates.

They set only defaults and warnings: the kernels evaluate the potential itself, everywhere.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.external.separable import occupied
from hpcpimc.model.fields import Coupled, External, Setting, nearest_image
from hpcpimc.model.landscape import NAMES, Profile, Term, plunges

DISTANCES = np.geomspace(1e-6, 1e7, 131)  # ten for each decade
DIRECTIONS, DESCENTS = 400, 12
MESH = {1: 2048, 2: 256, 3: 48}  # points along each axis
PROBES = 4000


def survey(term: Coupled, setting: Setting) -> External:
    """Raises ValueError if the particles have no equilibrium in it, or cannot be sampled."""
    landscape = Landscape(term.at, setting)
    external = landscape.external(term)
    landscape.check_faces()
    landscape.check_steps()
    return external


@dataclass(frozen=True)
class Landscape:
    """`potential` takes points within the box. Its lowest one is looked for, unless `known`."""

    potential: Callable[[Array], Array]
    setting: Setting
    known: Array | None = None

    @np.errstate(all="ignore")
    def external(self, term: Coupled) -> External:
        frequency, _, width = max(self._vibrations)
        points, heights = self._mesh(self._region)
        occupied_points = points[heights < self._ceiling][:, self._open]
        extent = np.linalg.norm(occupied_points, axis=1).max(initial=0)
        extent = max(extent, np.abs(self._region[self._open]).max(initial=0))
        confining = self._escape > 1e3 * self._energy
        return External(
            fields=(),
            frequency=frequency,
            centre=tuple(self._centre.tolist()),
            width=width,
            extent=float(extent * (1 if confining else 3)) or math.hypot(*self.setting.halves),
            confining=confining,
            isotropic=self.setting.dimensions == 1,
            region=tuple((low, high) for low, high in self._region.tolist()),
            coupled=term,
            floors={axis: self._floor(points, heights, axis) for axis in self._open},
        )

    def _at(self, points: Array) -> Array:
        return self.potential(nearest_image(points, self.setting.lengths))

    @property
    def _open(self) -> list[int]:
        return [axis for axis, half in enumerate(self.setting.halves) if math.isinf(half)]

    @cached_property
    def _neighbours(self) -> Array:
        """Steps along the axes and the diagonals. The second half mirrors the first."""
        steps = np.array(list(product((1, 0, -1), repeat=self.setting.dimensions)), float)
        steps = steps[steps.any(axis=1)]
        return np.asarray(steps / np.linalg.norm(steps, axis=1, keepdims=True))

    @cached_property
    def _cloud(self) -> tuple[Array, Array]:
        """Points as [distance, direction, axis], and their values. The size is not yet known."""
        directions = np.random.default_rng(0).normal(size=(DIRECTIONS, self.setting.dimensions))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        points = np.multiply.outer(DISTANCES, np.vstack([self._neighbours, directions]))
        return nearest_image(points, self.setting.lengths), self._at(points)

    @cached_property
    def _centre(self) -> Array:
        """The lowest point; of equal ones, the nearest to the origin."""
        if self.known is not None:
            return self.known
        points, values = self._cloud
        lowest = np.minimum.accumulate(values.min(axis=1))
        if lowest[-1] == np.inf:
            raise ValueError("the potential is nowhere a finite number. Check the formula.")
        if plunges(lowest[-31::10]):
            raise _unbounded("far from the origin")
        shells = np.argsort(values.min(axis=1), kind="stable")[:DESCENTS]
        found = self._descend(points[shells, values[shells].argmin(axis=1)])
        values = self._at(found)
        found = found[values <= values.min() + 1e-6 * min(self.setting.temperatures)]
        centre = found[np.argmin(np.linalg.norm(found, axis=1))]
        if np.abs(centre).max() > DISTANCES[-11]:
            raise ValueError("it has no well: it keeps falling away from the origin.")
        distances = max(1, np.abs(centre).max()) * np.geomspace(1e-5, 1e-8, 4)
        around = self._at(centre + np.multiply.outer(distances, self._neighbours))
        if np.isinf(around[0]).any():
            raise _abrupt(centre)
        if any(map(plunges, around.T)):
            raise _unbounded(f"towards {_place(centre)}")
        rounded = np.where(np.abs(centre) > 1e-7, centre, 0)
        return np.asarray(rounded if np.isfinite(self._at(rounded)) else centre)

    def _descend(self, points: Array) -> Array:
        """Each point takes its best step. Steps grow while they succeed, and else shrink."""
        sizes = np.linalg.norm(points, axis=1) / 10
        steps, each = np.vstack([0 * points[0], self._neighbours]), np.arange(len(points))
        for _ in range(300):
            trials = points[:, None] + sizes[:, None, None] * steps
            best = self._at(trials).argmin(axis=1)
            points, sizes = trials[each, best], sizes * np.where(best, 1.3, 0.5)
        return nearest_image(points, self.setting.lengths)

    @cached_property
    def _bottom(self) -> float:
        return float(self._at(self._centre[None])[0])

    @cached_property
    def _lines(self) -> list[Profile]:
        """Through the minimum: along each axis, and then along the diagonals of the open ones."""
        coldest, halves, centre = min(self.setting.temperatures), self.setting.halves, self._centre

        def scan(axis: int, origin: Array, direction: Array) -> Profile:
            term = Term(axis, lambda c: self._at(origin + np.multiply.outer(c, direction)))
            return Profile.scan(term, halves[axis], coldest)

        axes = np.eye(len(halves))
        lines = [scan(axis, centre * (1 - unit), unit) for axis, unit in enumerate(axes)]
        for direction in self._neighbours[: len(self._neighbours) // 2]:
            used = np.flatnonzero(direction).tolist()
            if len(used) > 1 and set(used) <= set(self._open):
                lines.append(scan(used[0], centre, direction))
        return lines

    @cached_property
    def _vibrations(self) -> list[tuple[float, float, float]]:
        diffusion, coldest = max(self.setting.diffusions), min(self.setting.temperatures)
        return [line.vibration(diffusion, coldest) for line in self._lines]

    @cached_property
    def _energy(self) -> float:
        """Of the motion along one line, at the highest temperature."""
        diffusion, hottest = max(self.setting.diffusions), max(self.setting.temperatures)
        return max(line.vibration(diffusion, hottest)[1] for line in self._lines)

    @cached_property
    def _escape(self) -> float:
        """The least height far out along the open axes."""
        points, values = (each[-1] for each in self._cloud)
        far = np.abs(points).max(axis=1) > DISTANCES[-11]
        return float(values[far].min(initial=np.inf)) - self._bottom

    @property
    def _ceiling(self) -> float:
        return min(14 * self._energy, 0.95 * self._escape)

    @cached_property
    def _region(self) -> Array:
        """As [axis, end]. It grows to hold any low ground that the lines miss, such as a ring."""
        lines = self._lines[: self.setting.dimensions]
        region = np.array([occupied(line, self.setting) for line in lines])
        points, values = self._cloud
        heights = values - self._bottom
        for _ in range(3):
            low = points[(heights < self._ceiling) & (np.abs(points).max(axis=-1) < DISTANCES[-31])]
            if len(low):
                region[:, 0] = np.minimum(region[:, 0], low.min(axis=0))
                region[:, 1] = np.maximum(region[:, 1], low.max(axis=0))
            margins = np.outer(np.diff(region)[:, 0] * np.isinf(self.setting.halves), [-0.3, 0.3])
            points, heights = self._mesh(region + margins)
        return region

    def _mesh(self, region: Array) -> tuple[Array, Array]:
        axes = [np.linspace(low, high, MESH[len(region)]) for low, high in region]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        return points, self._at(points) - self._bottom

    def _floor(self, points: Array, heights: Array, axis: int) -> tuple[Array, Array]:
        """A soft minimum over the other axes, which shows wells that lie off the lines."""
        others = tuple(each for each in range(heights.ndim) if each != axis)
        floor = -self._energy * np.logaddexp.reduce(-heights / self._energy, axis=others)
        return np.unique(points[..., axis]), np.minimum(floor, 1e3 * self._energy)

    def _probes(self) -> Array:
        low, high = self._region.T
        return np.random.default_rng(1).uniform(low, high, (PROBES, len(low)))

    @np.errstate(all="ignore")
    def check_faces(self) -> None:
        """Carried on past one face of the box, it must be what it is inside the opposite one."""
        for axis, half in enumerate(self.setting.halves):
            if axis in self._open:
                continue
            past, within = self._probes(), self._probes()
            offsets = half * np.linspace(-2e-3, 2e-3, PROBES)
            past[:, axis], within[:, axis] = offsets + half, offsets - half
            values = np.array([self.potential(each) - self._bottom for each in (past, within)])
            lower, gap = values.min(axis=0), np.ptp(values, axis=0)
            if np.any((lower < 30 * self._energy) & ~(gap < 1e-4 * (lower + self._energy))):
                raise ValueError(
                    f"the potential differs between the faces {NAMES[axis]} = {-half:.6g} and "
                    f"{half:.6g} of the periodic box. Make the side a whole number of the "
                    "potential's periods, or leave that axis open."
                )

    @np.errstate(all="ignore")
    def check_steps(self) -> None:
        """Halve some short lines again and again, and keep the half that changes more."""
        start = self._probes()
        end = start + (np.roll(start, 1, axis=0) - start) / 10
        for _ in range(36):
            middle = (start + end) / 2
            first, centre, last = (self._at(each) for each in (start, middle, end))
            jumps = [np.nan_to_num(np.abs(centre - each), nan=0) for each in (first, last)]
            early = (jumps[0] > jumps[1])[:, None]
            start, end = np.where(early, start, middle), np.where(early, middle, end)
        low = np.minimum(first, last) - self._bottom < 20 * self._energy
        if (steps := low & (np.maximum(*jumps) > 1e-2 * self._energy)).any():
            raise _abrupt(start[steps][0])


def _place(point: Array) -> str:
    return ", ".join(f"{name} = {round(c, 4) + 0:g}" for name, c in zip(NAMES, point, strict=False))


def _unbounded(where: str) -> ValueError:
    return ValueError(
        f"the potential falls without bound {where}, so there is no equilibrium. Check its "
        "signs, or add a term that stops the fall. If that lies behind a wall, write the distance "
        "d from the wall as max(d, 0.1)."
    )


def _abrupt(point: Array) -> ValueError:
    return ValueError(
        f"the potential jumps, or is not a finite number, near {_place(point)}, where a particle "
        "can go. Smooth it there, or add a wall before that point."
    )
