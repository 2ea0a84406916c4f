"""Direct sampling of independent free paths, with no Markov chain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import permutations, product
from numbers import Real
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Estimate
from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.launch.mpi import join_world
from hpcpimc.model.external.grid import Grid
from hpcpimc.model.fields import nearest_image
from hpcpimc.observables.reweighting import LEAST_SIGN, SMALL_SIGN
from hpcpimc.observables.tail import tail_energy
from hpcpimc.reader.requests import Source, read_requests
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.world import World

BATCH_NUMBERS = 15_000  # coordinates that are drawn at once, which stay in the cache
FEWEST_EFFECTIVE = 100  # paths
FEW_PATHS = "few paths carry the weight"
MOST_PERMUTATIONS = 120

Functional = Callable[[Array, Array], Any]


@dataclass(frozen=True)
class Sampling:
    """Each batch has its own stream, so the result is the same on any number of ranks."""

    samples: int
    seed: int | None
    world: World

    @classmethod
    def on(cls, comm: Any, samples: int, seed: int | None) -> "Sampling":
        """Without a communicator, each process is on its own: their arguments may differ."""
        return cls(samples, seed, World() if comm is None else join_world(comm))

    def average(self, draw: Callable[[np.random.Generator, int], Array], size: int) -> Estimate:
        """Of the values that `draw` gives for so many paths, which have `size` numbers each."""
        samples = _whole("samples", self.samples, least=2)
        seed = None if self.seed is None else _whole("seed", self.seed, least=0)
        entropy = self.world.broadcast(np.random.SeedSequence(seed).entropy)
        counts = np.diff([*range(0, samples, max(1, BATCH_NUMBERS // size)), samples])
        table = np.zeros((3, len(counts)))
        for batch in range(self.world.rank, len(counts), self.world.size):
            seeds = np.random.SeedSequence(entropy, spawn_key=(batch,))
            values = draw(np.random.Generator(np.random.SFC64(seeds)), int(counts[batch]))
            with np.errstate(all="ignore"):
                unit = np.abs(values).mean()  # the squares of the values themselves may not fit
                table[:, batch] = values.mean(), unit * (values / (unit or 1)).std(), unit
        self.world.add_up(table)
        if not np.isfinite(table).all():
            raise FloatingPointError(
                "the value of a path is not a finite number, or exceeds 1e308."
            )
        unit = np.average(table[2], weights=counts)
        means, scatters, _ = table / (unit or 1)
        mean = np.average(means, weights=counts)
        variance = np.average(scatters**2 + (means - mean) ** 2, weights=counts)
        constant = unit > 0 and variance < 1e-24
        trusted = constant or (unit > 0 and samples > FEWEST_EFFECTIVE * (variance + mean**2))
        error = unit * math.sqrt(variance / (samples - 1))
        return Estimate(float(unit * mean), float(error), 0.5, () if trusted else (FEW_PATHS,))


def bridge_average(
    functional: Functional,
    ends: tuple[Any, Any],
    time: Any,
    diffusion: Any,
    slices: int,
    modes: int | None,
    sampling: Sampling,
) -> Estimate:
    if not callable(functional):
        raise InputError("the functional must be a function of (times, paths).")
    start, end, diffusion = _arrays(start=ends[0], end=ends[1], diffusion=diffusion)
    if not (np.all(diffusion > 0) and isinstance(time, Real) and 0 < float(time) < math.inf):
        raise InputError("time and diffusion must be positive numbers.")
    time, phases = float(time), np.linspace(0, 1, _whole("slices", slices, least=1) + 1)
    modes = None if modes is None else _whole("modes", modes, least=1)
    line, width = _line(phases, start, end), np.sqrt(2 * diffusion * time)

    def draw(random: np.random.Generator, count: int) -> Array:
        paths = line + width * _bridges(random, count, phases, start.shape, modes)
        values = np.asarray(functional(time * phases, paths))
        if values.shape != (count,) or values.dtype.kind not in "biuf":
            raise InputError(
                f"the functional was given {count} paths as an array of shape {paths.shape}, and "
                f"must return one real number for each, not {values.dtype} of shape {values.shape}."
            )
        return values.astype(float)

    return sampling.average(draw, line.size)


def density_matrix(source: Source, ends: tuple[Any, Any], sampling: Sampling) -> Estimate:
    """A path, followed by itself in reverse, is a ring at twice the beta with twice its action.

    So the job's own kernels weigh it, whatever its action.
    """
    job = _job(source)
    start, end = (_positions(job, *each) for each in zip(("start", "end"), ends, strict=True))
    engine, beta = Engine(job), 1 / job.temperatures[0]
    action = replace(engine.builder, turns=2).new_action()
    action.paths.set_beta(2 * beta)
    diffusions = np.repeat(job.scales.diffusions, job.scales.counts)[:, None]
    spreads = np.broadcast_to(4 * diffusions * beta, start.shape)
    phases, ring = _there_and_back(job)
    terms, tail = _permutations(job), beta * tail_energy(job)

    def draw(random: np.random.Generator, count: int) -> Array:
        noise = np.sqrt(spreads / 2) * _bridges(random, count, phases, start.shape, job.path.modes)
        total = np.zeros(count)
        for order, factor in terms:
            chords, log_free = _draw_chords(job, end[order] - start, spreads, random, count)
            paths = start + phases[:, None, None] * chords[:, None] + noise
            with np.errstate(over="ignore"):
                total += factor * np.exp(log_free - np.divide(action.totals(paths[:, ring]), 2))
        return total * math.exp(-tail)

    seed = job.run.seed if sampling.seed is None else sampling.seed
    found = replace(sampling, seed=seed).average(draw, len(phases) * start.size)
    cancels = job.system.fermions and abs(found.mean) < LEAST_SIGN * found.error
    return replace(found, problems=(*found.problems, SMALL_SIGN.problem)) if cancels else found


def _job(source: Source) -> Job:
    job, *others = (request.job for request in read_requests(source))
    if others or len(job.temperatures) > 1:
        raise InputError("a density matrix needs a job with one temperature and no scan.")
    if job.is_ground_state:
        raise InputError("a density matrix needs a temperature above 0.")
    if job.system.is_film:
        raise InputError("a density matrix is not available in a box with open axes.")
    if job.system.rotor:
        raise InputError("a density matrix is not available with a rotor. Set `rotor: none`.")
    if job.scales.edge and job.path.action == "chin":
        raise InputError(
            "path.action: a Chin path ends in the middle of a link, where walls and steps have no "
            "action. Choose another."
        )
    return job


def _there_and_back(job: Job) -> tuple[Array, Array]:
    """The times of a path's points, over beta; and their order in the ring."""
    path, layers = job.path, np.arange(job.path.layers)
    phases = np.cumsum([0, *np.tile(path.slice.link, path.slices)]) / path.slices
    if len(path.slice.link) == 1:
        return phases / phases[-1], np.concatenate([layers, layers[::-1] + 1])
    beads = phases[:-1] + path.slice.link[-1] / (2 * path.slices)  # the ends lie within links
    return np.concatenate([[0], beads, [1]]), np.concatenate([layers, layers[::-1]]) + 1


def _permutations(job: Job) -> list[tuple[list[int], float]]:
    """Each order of the ends, with its sign over the number of orders."""
    groups = list(zip(job.system.particles, job.system.labels, strict=True))
    count = math.prod(math.factorial(group.count) for group, _ in groups if group.exchanges)
    if count > MOST_PERMUTATIONS:
        raise InputError(
            f"the ends have more than {MOST_PERMUTATIONS} permutations, too many to sum. "
            "Use fewer particles, or boltzmann statistics."
        )
    terms = []
    for parts in product(*(permutations(own) if g.exchanges else [own] for g, own in groups)):
        fermions = (parts[kind] for kind in job.system.fermions)
        swaps = sum(a > b for part in fermions for n, a in enumerate(part) for b in part[n:])
        terms.append(([label for part in parts for label in part], (-1) ** swaps / count))
    return terms


def _draw_chords(
    job: Job, chord: Array, spreads: Array, random: np.random.Generator, count: int
) -> tuple[Array, float]:
    """The chord, or in a box its images by their weights; and ln of the whole free propagator."""
    sides = np.array(job.scales.lengths)
    images = chord[..., None]
    if len(sides):
        reach = math.ceil(6 * math.sqrt(spreads.max()) / sides.min())
        turns = np.arange(-reach, reach + 1) - np.rint(chord / sides)[..., None]
        images = images + turns * sides[:, None]
    logs = -(images**2) / spreads[..., None]
    log_free = np.logaddexp.reduce(logs, axis=-1) - np.log(np.pi * spreads) / 2
    chosen = np.argmax(logs + random.gumbel(size=(count, *logs.shape)), axis=-1)
    return np.take_along_axis(images[None], chosen[..., None], -1)[..., 0], float(log_free.sum())


def _bridges(
    random: np.random.Generator,
    count: int,
    phases: Array,
    shape: tuple[int, ...],
    modes: int | None,
) -> Array:
    """Standard bridges from 0 to 0, as [path, phase, ...]: whole, or their first sine modes."""
    if modes:
        k = np.pi * np.arange(1, modes + 1)
        waves = math.sqrt(2) * np.sin(np.outer(phases, k)) / k
        amplitudes = random.standard_normal((count, modes, *shape))
        return np.asarray(np.einsum("tk,pk...->pt...", waves, amplitudes))
    column = phases.reshape(-1, *[1] * len(shape))
    walks = np.zeros((count, len(phases), *shape))
    steps = np.sqrt(np.diff(column, axis=0)) * random.standard_normal(walks[:, 1:].shape)
    np.cumsum(steps, axis=1, out=walks[:, 1:])
    return np.asarray(walks - column * walks[:, -1:])


def _line(phases: Array, start: Array, end: Array) -> Array:
    return np.asarray(start + np.multiply.outer(phases, end - start))


def _positions(job: Job, name: str, given: Any) -> Array:
    (positions,), shape = _arrays(**{name: given}), (job.system.count, job.system.dimensions)
    if positions.squeeze().shape != np.empty(shape).squeeze().shape:
        raise InputError(
            f"{name} has the shape {positions.shape}, but the job needs [particle, axis] = {shape}."
        )
    positions = positions.reshape(shape)
    if overlap := job.scales.first_overlap(positions):
        raise InputError(
            f"{name}: particles {overlap[0] + 1} and {overlap[1] + 1} lie within each other's "
            "core, where the element is too small to compute."
        )
    if not job.system.box and not all(field.covers(positions) for field in job.scales.fields):
        raise InputError(
            f"{name} lies beyond where particles go at this temperature, and so beyond the fit of "
            "the external potential. Use bridge_average for so far a tail."
        )
    for external, labels in zip(job.scales.externals, job.system.labels, strict=True):
        if external and isinstance(external.coupled, Grid):
            low, high = np.transpose(external.coupled.spans[: job.system.dimensions])
            points = nearest_image(positions[labels], job.scales.lengths)
            if np.any((points < low) | (points > high)):
                raise InputError(f"{name} lies beyond the grid of the external potential.")
    return positions


def _arrays(**given: Any) -> list[Array]:
    """Finite, and broadcast to one shape."""
    try:
        arrays = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in given.values()))
    except (TypeError, ValueError):
        raise InputError(f"{', '.join(given)}: expected numbers, or arrays of one shape.") from None
    for name, array in zip(given, arrays, strict=True):
        if not (array.size and np.isfinite(array).all()):
            raise InputError(f"{name} must be finite, and not empty.")
    return list(arrays)


def _whole(name: str, value: Any, least: int) -> int:
    if not isinstance(value, int | float | np.integer) or not value >= least or value % 1:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
