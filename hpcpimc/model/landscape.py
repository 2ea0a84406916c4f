"""The shape of an external potential: its terms, its minimum, and how far a particle gets."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.formula import Formula
from hpcpimc.model.potentials.tabulated import Interpolant

RADIAL, AXIAL = -1, -2  # in place of an axis: the distance from the origin, or from the z axis
NAMES = "xyzr"  # by axis
# The size of a potential is unknown, so it is first sampled at distances of every magnitude.
RADII = np.geomspace(1e-7, 1e8, 3001)
DECADES = np.array([1000, 100, 10, 1])
LEVEL = 1e-4  # of its depth: how much a table that has levelled off may vary in its last tenth

Function = Callable[[Array], Array]
Shape = Function | Mapping[str, Any]  # a built-in potential, or the keys of a table or formula
Interval = tuple[float, float]


@dataclass(frozen=True)
class Term:
    """One summand of the potential: a function of one coordinate."""

    axis: int
    function: Function
    known: Interval = (-math.inf, math.inf)  # beyond the ends of a table it is only a guess

    def __call__(self, c: Array) -> Array:
        """+inf wherever it is undefined."""
        values = self.function(c)
        return np.where(np.isnan(values), np.inf, values)


def terms_of(potential: Shape, dimensions: int, periodic: bool, temperature: float) -> list[Term]:
    axis = 0 if dimensions == 1 else RADIAL
    if callable(potential):
        return [Term(axis, potential)]
    if potential["type"] == "table":
        return [_tabulated(axis, Interpolant(potential["points"]), temperature)]
    formula = Formula(potential["formula"], NAMES[:dimensions] + "r", potential.get("constants"))
    if dimensions == 1 and (periodic or formula.used != {"r"}):
        return [Term(0, lambda c: formula(x=c, r=np.abs(c)))]
    return _separated(formula, dimensions)


def is_separable(formula: Formula) -> bool:
    """The split follows the sums as they are written, so it cannot miss a narrow coupling."""
    return all(len(part.used) < 2 for part in formula.summands())


def _tabulated(axis: int, spline: Interpolant, temperature: float) -> Term:
    """Level ends stay level. Others go on as they rise, to tell how far the table must reach."""
    if axis == RADIAL and spline.first < 0:
        raise ValueError(
            f"the table starts at {spline.first:g}, but in more than one dimension its first "
            "column is the distance r from the origin. Start it at 0."
        )
    known, rises = [], []
    for end, outwards in ((0, -1), (-1, 1)):
        tenth = spline.knots[end] - outwards * np.linspace(0, 0.1, 50) * np.ptp(spline.knots)
        depth = max(spline.values[end] - spline.values.min(), temperature)
        level = np.ptp(spline(tenth)) <= LEVEL * depth
        known.append(outwards * math.inf if level else float(spline.knots[end]))
        rises.append(0 if level else max(outwards * spline.slopes[end], 0))

    def function(c: Array) -> Array:
        before, after = np.maximum(spline.first - c, 0), np.maximum(c - spline.last, 0)
        return np.asarray(spline(c) + rises[0] * before + rises[1] * after)

    return Term(axis, function, (known[0], known[1]))


def _separated(formula: Formula, dimensions: int) -> list[Term]:
    assert is_separable(formula)
    names = sorted(formula.used) or ["r"]
    groups: dict[str, list[Formula]] = {name: [] for name in names}
    for part in formula.summands():
        groups[min(part.used, default=names[0])].append(part)

    point = dict(zip("xyz", np.outer([0.48, -0.6, 0.64][:dimensions], RADII[::20]), strict=False))
    point["r"] = np.sqrt(sum(c**2 for c in point.values()))
    values = np.array([part(**point) for parts in groups.values() for part in parts])
    if np.any(np.abs(values.sum(axis=0) - formula(**point)) > 1e-9 * np.abs(values).sum(axis=0)):
        raise ValueError("the terms of the formula do not add up to it. Write it as a plain sum.")

    def term(name: str) -> Term:
        axis = RADIAL if name == "r" else NAMES.index(name)
        return Term(axis, lambda c: np.sum([part(**{name: c}) for part in groups[name]], axis=0))

    return [term(name) for name in names]


def plunges(values: Array) -> bool:
    """Whether values that are each a decade nearer to some point fall without converging."""
    drops = -np.diff(values)
    steady = drops[0] > 1e-9 * abs(values[0]) and np.all(drops[1:] > 0.9 * drops[:-1])
    return bool(steady or values[-1] == -np.inf)


def unsettled(values: Array, tolerance: float) -> int:
    """How many values come before the run at the end that stays within `tolerance` of the last."""
    if not np.isfinite(values[-1]):
        return len(values)
    apart = np.flatnonzero(np.abs(values - values[-1]) > tolerance)
    return int(apart[-1]) + 1 if len(apart) else 0


@dataclass(frozen=True)
class Profile:
    """The potential along one coordinate c, measured from its minimum."""

    axis: int
    c: Array
    heights: Array
    centre: float
    periodic: bool

    @classmethod
    def scan(
        cls, term: Term, half_side: float, temperature: float, detail: Interval | None = None
    ) -> "Profile":
        """Sampled more closely near the minimum, and evenly over the interval of `detail`."""
        low, high = detail or (-half_side, half_side)
        even = np.linspace(low, high, 2048) if math.isfinite(high - low) else np.empty(0)

        def within(*points: Any) -> Array:
            c = np.unique(np.concatenate([RADII, -RADII, even, *points]))
            size = c if term.axis == RADIAL else np.abs(c)
            return np.asarray(c[(size >= RADII[0]) & (size <= half_side)])

        centre = _minimum(term, within(), 1e-6 * temperature)
        offsets = RADII[::2][RADII[::2] < abs(centre)]
        c = within([centre], centre - offsets, centre + offsets)
        values = term(c)
        if math.isinf(half_side):
            _check_bounded(term.axis, c, values)
        return cls(term.axis, c, values - values.min(), centre, math.isfinite(half_side))

    @property
    def confining(self) -> bool:
        """Whether it is still rising at the farthest points where it is finite."""
        heights = self.heights[np.isfinite(self.heights)]
        sides = [heights] if self.axis == RADIAL else [heights, heights[::-1]]
        return all(side[-1] - side[-20:].min() > 1e-6 * abs(side[-1]) for side in sides)

    def levels_off(self, outwards: int) -> bool:
        far = self.heights[::outwards][-20:]
        return bool(np.isfinite(far).all() and np.ptp(far) <= 1e-6 * far[-1])

    def vibration(self, diffusion: float, temperature: float) -> tuple[float, float, float]:
        """The frequency, energy and width of the harmonic oscillator that is most like it.

        An oscillator's density is exp(-V / E), with E = (omega / 2) coth(omega / 2T), and
        omega^2 = 2 lambda <V''>. The two are solved together. Integration by parts gives
        <V''> = 4 E int(a'^2) / int(a^2) for a = exp(-V / 2E), which walls and kinks leave finite.
        """
        c, heights = self._well(temperature)
        if len(c) < 2:
            return 0.0, temperature, math.sqrt(2 * diffusion / temperature)
        steps, energy = np.diff(c), temperature
        for _ in range(40):
            a = np.exp(-np.minimum((heights - heights.min()) / (2 * energy), 300))
            norm = np.sum((a[1:] ** 2 + a[:-1] ** 2) * steps) / 2
            omega = math.sqrt(8 * diffusion * energy * np.sum(np.diff(a) ** 2 / steps) / norm)
            ratio = max(omega / (2 * temperature), 1e-9)
            previous, energy = energy, temperature * ratio / math.tanh(ratio)
            if abs(energy - previous) < 1e-3 * energy:
                break
        width = math.sqrt(2 * diffusion * energy) / (2 * temperature * ratio)
        return omega, energy, min(width, float(c[-1] - c[0]))

    def _well(self, temperature: float) -> tuple[Array, Array]:
        """The profile without its endless plateaus, which would take all the weight."""
        if self.periodic:
            return self.c, self.heights
        least = min(temperature, self.heights.max())
        start, stop = (
            unsettled(side, 0.05 * max(side[-1], least))
            for side in (self.heights[::-1], self.heights)
        )
        well = slice(0 if self.axis == RADIAL else max(len(self.c) - start - 1, 0), stop + 1)
        return self.c[well], self.heights[well]

    def reach(self, diffusion: float, energy: float, exponent: float, room: float = 0) -> Interval:
        """Where a particle of this energy tunnels to with weight e^-exponent, and `room` more.

        A side that never stops it is infinite. The room ends where a wall has grown 10^4 times.
        """
        edges = []
        for outwards in (-1, 1):
            c, heights = outwards * self.c[::outwards], self.heights[::outwards]
            turning = np.flatnonzero(heights <= max(energy, heights.min()))[-1]
            c, heights = c[turning:], heights[turning:]
            decay = np.sqrt(np.maximum(np.minimum(heights[1:], heights[:-1]) - energy, 0))
            at = 1 + np.searchsorted(2 * np.cumsum(decay * np.diff(c)), exponent * diffusion**0.5)
            if at >= len(c):
                edges.append(outwards * math.inf)
                continue
            walled = np.flatnonzero(heights[at:] > 1e4 * heights[at])
            wall = c[at + walled[0] - 1] if len(walled) else math.inf
            edges.append(outwards * float(min(c[at] + room, wall)))
        return edges[0], edges[1]


def _minimum(term: Term, c: Array, tolerance: float) -> float:
    """The lowest point, and of equal ones the nearest to the origin. Poles are refused."""
    values = term(c)
    if values.min() == np.inf:
        raise ValueError("the potential is nowhere a finite number. Check the formula.")
    if values.min() == -np.inf:
        raise _unbounded(term.axis, min(c[values == -np.inf], key=abs))
    lowest = np.flatnonzero(values <= values.min() + tolerance)
    at = int(lowest[np.argmin(np.abs(c[lowest]) - 1e-9 * c[lowest])])
    ends = c[0], c[-1]
    if abs(c[at]) > 10 * RADII[0]:
        for _ in range(5):
            c = np.linspace(c[max(at - 1, 0)], c[min(at + 1, len(c) - 1)], 65)
            at = int(np.argmin(term(c)))
    for point in (0, c[at]):
        for side in (-1, 1):
            near = point + side * max(RADII[0], 1e-8 * abs(point)) * DECADES
            if ends[0] <= near.min() and near.max() <= ends[1] and plunges(term(near)):
                raise _unbounded(term.axis, point)
    return float(c[at])


def _check_bounded(axis: int, c: Array, values: Array, advice: str = "") -> None:
    for outwards in (-1, 1):
        within = [(outwards * c > 0) & (outwards * c <= far) for far in RADII[-1] / DECADES]
        if plunges(np.array([values[each].min(initial=np.inf) for each in within])):
            raise _unbounded(axis, outwards * math.inf, advice)


def _unbounded(axis: int, place: float, advice: str = "") -> ValueError:
    return ValueError(
        f"the potential falls without bound towards {NAMES[axis]} = {place:.4g}, so there is no "
        f"equilibrium. Check its signs, or add a term that stops the fall.{advice}"
    )


def line(terms: Sequence[Term], point: Sequence[float], axis: int) -> Term:
    """The terms that vary along the line through `point` that is parallel to an axis."""
    aside = sum(c**2 for other, c in enumerate(point) if other != axis)

    def function(c: Array) -> Array:
        values = np.zeros_like(c)
        for term in terms:
            if term.axis in (axis, RADIAL):
                values += term(c if term.axis == axis else np.sqrt(c**2 + aside))
        return values

    return Term(axis, function)


def lower_bounds(terms: Sequence[Term], lines: Sequence[Profile]) -> list[Profile]:
    """A floor under R(r) + sum f_i(x_i) along each axis and along r, whatever the others do.

    At distance r no coordinate exceeds r, so f_i is at least its minimum m_i(r) on [-r, r].
    At x_i the distance is at least |x_i|. Heights are measured from the centre of the lines.
    """
    centre = [profile.centre for profile in lines]
    centre.append(math.hypot(*centre))  # at index RADIAL
    bottom = sum(term(np.array([centre[term.axis]]))[0] for term in terms)
    r = np.unique(np.abs(np.concatenate([centre, *(profile.c for profile in lines)])))
    c = np.concatenate([-r[::-1], r])
    along = {term.axis: term(c) for term in terms if term.axis != RADIAL}
    least = {
        axis: np.minimum.accumulate(np.minimum(values[len(r) :], values[: len(r)][::-1]))
        for axis, values in along.items()
    }
    radial = next(term for term in terms if term.axis == RADIAL)(r) - bottom

    def profile(axis: int, c: Array, heights: Array) -> Profile:
        heights = np.where(np.isnan(heights), np.inf, heights)
        if axis != RADIAL and not lines[0].periodic:
            advice = " If r^2 offsets negative terms, write it out in x, y and z."
            _check_bounded(axis, c, heights, advice)
        return Profile(axis, c, heights, centre[axis], lines[0].periodic)

    bounds = []
    for axis in range(len(lines)):
        rest = radial + sum(values for other, values in least.items() if other != axis)
        inwards = np.fmin.accumulate(rest[::-1])
        bounds.append(profile(axis, c, along.get(axis, 0) + np.r_[inwards, inwards[::-1]]))
    return [*bounds, profile(RADIAL, r, radial + sum(least.values()))]
