"""Fits a spline to a grid, and decides what lies beyond it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.external.graphene import MOST_STRAIN, nearest_sides
from hpcpimc.model.external.grid import Axis, Grid, Nodes
from hpcpimc.model.external.survey import Landscape
from hpcpimc.model.fields import External, Setting
from hpcpimc.model.landscape import NAMES

SCALE = 20  # over the energy of one vibration
HIGHEST = 500  # in scales. Higher values, and those that are not numbers, are set to it.
UNREACHED = 8  # a height over the energy of one vibration, at which the density is about e^-8
LEVEL, NEAR = 1e-3, 0.05  # of the depth: how much the edge may vary, and differ from `outside`
RIM = 0.01  # of the depth: how much the outer twentieths of an isolated well may vary
FADING = 5  # cells
MOST_ERROR = 0.01  # of the spline, over the energy of one vibration
MARGIN = 16  # nodes, over which the spline forgets how its ends were continued


def fit_grid(nodes: Nodes, outside: float | None, setting: Setting) -> External:
    """Raises ValueError if the grid is too coarse or too small, or does not suit the box."""
    if used := [NAMES[n] for n in range(setting.dimensions, 3) if nodes.values.shape[n] > 1]:
        raise ValueError(f"the grid varies along {used[0]}, which {setting.dimensions}D lacks.")
    axes, values = [], nodes.values
    for n in range(3):
        axis, values = _axis(nodes, values, n, (*setting.halves, 0, 0)[n], outside)
        axes.append(axis)
    return _Fit(tuple(axes), values, setting).external(outside)


def _axis(
    nodes: Nodes, values: Array, n: int, half: float, outside: float | None
) -> tuple[Axis | None, Array]:
    """A periodic one holds a whole number of its periods in the box, and its last node once."""
    count, origin, step = values.shape[n], float(nodes.origin[n]), float(nodes.steps[n])
    if count == 1:
        return None, values
    planes, alone = np.moveaxis(values, n, 0), Axis(origin, step, count - 1)
    fits = -half <= origin and origin + (count - 1) * step <= half
    rim = np.concatenate([planes[: count // 20 + 2], planes[-(count // 20 + 2) :]])
    is_level = np.ptp(rim) <= RIM * (rim.max() - values.min())
    level = math.nan if outside is None else outside
    is_isolated = np.abs(planes[[0, -1]] - level).max() <= NEAR * (level - values.min())
    if math.isinf(half) or (fits and is_isolated):
        return alone, values
    closes = np.allclose(planes[0], planes[-1], 1e-4, 1e-4 * (np.median(values) - values.min()))
    for cells in (count - 1, count)[not closes :]:
        copies = max(round(2 * half / (cells * step)), 1)
        if not math.isclose(copies * cells * step, 2 * half, rel_tol=MOST_STRAIN):
            continue
        if is_level and copies > 1:
            raise ValueError(
                f"the box is {copies} times as long as the grid along {NAMES[n]}, and the grid's "
                "ends are level, so it could mean one well or a row of them. For one, give the "
                "value `outside`. For a row, save a grid as long as the box."
            )
        repeating = Axis(origin, 2 * half / (copies * cells), cells, copies)
        return repeating, values.take(range(cells), n)
    if fits and (is_level or outside is not None):
        return alone, values
    sides = nearest_sides(2 * half, (count - closes) * step)
    raise ValueError(
        f"along {NAMES[n]}, the box's side of {2 * half:g} is no multiple of the grid's period. "
        f"The nearest that is: {sides}. A grid that is not to repeat must lie within the box, and "
        "have level ends or a value `outside`."
    )


@dataclass(frozen=True)
class _Fit:
    axes: tuple[Axis | None, ...]
    values: Array
    setting: Setting

    def external(self, outside: float | None) -> External:
        if not np.ptp(self.values) > 0:
            raise ValueError("all values of the grid are the same.")
        if abs(self._floor) > 1e5 * self._own:
            raise ValueError(
                f"its values lie near {self._floor:.6g}, far from zero, as total energies do. "
                "Subtract the energy at a large distance with `shift`."
            )
        self._check_error(self._compressed(self.values - self._floor))
        outside = self._level() if outside is None else outside
        axes = tuple(axis and self._continued(n, axis, outside) for n, axis in enumerate(self.axes))
        outside = outside if any(axis and axis.open_ends for axis in axes) else None
        u = self._compressed(_joined(self.values, axes, outside) - self._floor)
        grid = Grid(axes, _coefficients(u, axes), self._floor, SCALE * self._own, outside)
        centre = self._point(self._lowest)[: self.setting.dimensions]

        def within_basin(points: Array) -> Array:
            """Lower ground beyond a cage's wall would spoil the scales of its inside."""
            return np.maximum(grid.at(points), self._basin_floor(points, grid))

        return Landscape(within_basin, self.setting, centre).external(grid)

    @cached_property
    def _floor(self) -> float:
        return float(self.values.min())

    @cached_property
    def _lowest(self) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(self.values.argmin(), self.values.shape)))

    def _point(self, node: tuple[int, ...] | Array) -> Array:
        pairs = zip(self.axes, node, strict=True)
        return np.array([axis.origin + at * axis.step if axis else 0 for axis, at in pairs])

    def _place(self, node: tuple[int, ...] | Array) -> str:
        used = zip(NAMES, self._point(node), self.axes, strict=False)
        return ", ".join(f"{name} = {round(c, 6) + 0:.4g}" for name, c, axis in used if axis)

    @cached_property
    def _own(self) -> float:
        """The energy of the stiffest vibration, by the uncertainty principle, and with heat."""
        quanta, hottest = [], max(self.setting.temperatures)
        for n, axis in enumerate(self.axes):
            if axis:
                line = np.moveaxis(self.values, n, -1)[self._lowest[:n] + self._lowest[n + 1 :]]
                steps = np.arange(1, len(line))
                nodes = self._lowest[n] + np.outer([-1, 1], steps)
                rises = line.take(nodes, mode="wrap" if axis.periodic else "clip") - self._floor
                kinetic = max(self.setting.diffusions) / (steps * axis.step) ** 2
                quanta.append(np.min(kinetic + np.maximum.accumulate(rises.mean(axis=0))))
        return float(max(quanta) / 2 / math.tanh(max(quanta) / (2 * hottest)))

    @cached_property
    def _basin(self) -> Array:
        """The nodes that a particle reaches from the lowest. A periodic axis may lead anywhere."""
        from scipy.ndimage import label

        low = self.values < self._floor + UNREACHED * self._own
        if any(axis and axis.periodic for axis in self.axes):
            return low
        labels, _ = label(low, np.ones((3, 3, 3)))
        return np.asarray(labels == labels[self._lowest])

    def _basin_floor(self, points: Array, grid: Grid) -> Array:
        """Far above the basin, wherever the nearest node is low but cut off from it."""
        if grid.outside is not None or self._cut_off is None:
            return np.array(-np.inf)
        node = [
            np.clip(np.rint((points[..., n] - axis.origin) / axis.step), 0, axis.cells).astype(int)
            if axis
            else 0
            for n, axis in enumerate(self.axes)
        ]
        return np.where(self._cut_off[tuple(node)], self._floor + 1e4 * self._own, -np.inf)

    @cached_property
    def _cut_off(self) -> Array | None:
        from scipy.ndimage import distance_transform_edt as distance

        beyond = (self.values < self._floor + UNREACHED * self._own) & ~self._basin
        if not beyond.any():
            return None
        return np.asarray(distance(~beyond) < distance(~self._basin))

    @cached_property
    def _edge(self) -> Array:
        edge = np.zeros(self.values.shape, bool)
        for n, axis in enumerate(self.axes):
            np.moveaxis(edge, n, 0)[[0, -1]] |= bool(axis and not axis.periodic)
        return edge

    def _level(self) -> float | None:
        """The value of the edge where a particle reaches it, if it does."""
        reached = self._basin & self._edge
        if not reached.any():
            return None
        level = float(np.median(self.values[reached]))
        misfits = np.abs(self.values - level) * reached
        if misfits.max() <= LEVEL * (level - self._floor):
            return level
        worst = np.unravel_index(misfits.argmax(), misfits.shape)
        raise ValueError(
            f"particles reach the grid's edge, near {self._place(np.array(worst))}, where it "
            "neither rises far enough to stop them nor is level. Extend it; or if it is near its "
            "value at a large distance, give that as `outside`."
        )

    def _continued(self, n: int, axis: Axis, outside: float | None) -> Axis:
        """An end is open unless it stops particles. A soft wall brings back any that stray."""
        ends = []
        for end in () if axis.periodic or outside is None else (0, -1):
            assert outside is not None
            face = self.values.take([end], n)
            if face.min() > max(self._floor + UNREACHED * self._own, outside + 4 * self._own):
                continue
            worst = np.array(np.unravel_index(np.abs(face - outside).argmax(), face.shape))
            if abs((value := face[tuple(worst)]) - outside) > NEAR * (outside - self._floor):
                worst[n] = -end * axis.cells
                raise ValueError(
                    f"at its edge, at {self._place(worst)}, the grid's {value:.4g} is too far from "
                    f"the {outside:.4g} outside, and too low for a wall. Extend the grid, or give "
                    "a `shift`."
                )
            ends.append(end)
        stiffness = 0 if ends else 2 * self._own * (16 / (axis.cells * axis.step)) ** 2
        return axis._replace(stiffness=stiffness, open_ends=tuple(ends))

    def _compressed(self, heights: Array) -> Array:
        """The u of each height above the floor."""
        scaled = np.minimum(heights / (SCALE * self._own), HIGHEST)
        return np.asarray(2 * np.sinh(np.arcsinh(1.5 * scaled) / 3))

    def _check_error(self, u: Array) -> None:
        """A cubic spline's mean error is 1/720 of the fourth difference of its values."""
        weights = np.exp(-(self.values - self._floor) / self._own) * self._basin
        errors = np.zeros_like(u)
        for n, axis in enumerate(self.axes):
            if axis:
                padded = _padded(u, n, (2, 2), axis.periodic)
                errors += SCALE * np.abs(np.diff(padded, 4, axis=n)) / 720
        if max(np.average(errors, weights=weights), errors[self._lowest] / 3) > MOST_ERROR:
            worst = np.unravel_index(np.argmax(errors * weights), u.shape)
            raise ValueError(
                f"the grid is too coarse or too noisy near {self._place(np.array(worst))}, where "
                "particles go. Refine it, and remove any hole within an atom's core."
            )


def _joined(values: Array, axes: tuple[Axis | None, ...], outside: float | None) -> Array:
    """What each open end differs by from the value outside fades away over its last cells."""
    for n, axis in enumerate(axes):
        for end in axis.open_ends if axis and outside is not None else ():
            cells = np.arange(values.shape[n])[:: -1 if end else 1]
            fading = np.cos(np.pi / 2 * np.minimum(cells / FADING, 1)) ** 2 * (cells < FADING)
            values = values - fading.reshape(-1, *[1] * (2 - n)) * (values.take([end], n) - outside)
    return values


def _padded(values: Array, n: int, widths: tuple[int, int], periodic: bool) -> Array:
    padding = [widths if axis == n else (0, 0) for axis in range(3)]
    if periodic:
        return np.pad(values, padding, "wrap")
    return np.pad(values, padding, "reflect", reflect_type="odd")


def _coefficients(u: Array, axes: tuple[Axis | None, ...]) -> Array:
    from scipy.ndimage import spline_filter1d

    for n, axis in enumerate(axes):
        if axis:
            padded = _padded(u, n, (MARGIN, MARGIN), axis.periodic)
            kept = range(MARGIN - 1, MARGIN + axis.cells + 2)
            u = spline_filter1d(padded, 3, n).take(kept, n)
    return np.ascontiguousarray(u, np.float32)
