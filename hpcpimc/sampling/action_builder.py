"""Puts together the compiled action of a job, with paths of its own."""

import math
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from types import ModuleType
from typing import cast

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.job.system import Confinement
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.actions.edges import SquareWell, Walls
from hpcpimc.kernels.actions.line import LineAction
from hpcpimc.kernels.actions.reweighting import Fermions
from hpcpimc.kernels.estimator import Snapshot
from hpcpimc.kernels.fourier import FourierPaths
from hpcpimc.kernels.paths import Paths
from hpcpimc.kernels.random import Random
from hpcpimc.kernels.rotor.action import with_same_rotor
from hpcpimc.kernels.variants import compiled
from hpcpimc.model import edges
from hpcpimc.model.averaging import LINE_NODES, LINE_WEIGHTS, laplacian
from hpcpimc.model.external.separable import fit_lid
from hpcpimc.model.far_pairs import far_layers, fit_far, near_cutoff
from hpcpimc.model.fields import Coupled, Field
from hpcpimc.model.layers import Layers
from hpcpimc.model.pair_product.surrogate import NO_ACTION, fit_surrogate
from hpcpimc.model.pair_product.table import LinkTable, Slot, Tables
from hpcpimc.model.pair_product.triplets import fit_triplets
from hpcpimc.model.scales import Kinds
from hpcpimc.model.spline import Spline
from hpcpimc.sampling.rotor_builder import RotorBuilder

FEWEST_TO_SEARCH = 60  # particles in a box. With fewer, a search saves no time.
WIDEST_CORE = 0.6  # of the cutoff. A wider one is hardly cheaper to weigh than the whole.


@dataclass(frozen=True)
class Surroundings:
    """All of the smooth potential but the pairs. If it is `free`, nothing depends on the origin.

    The kernels search for the pairs within a finite `cutoff`, and else weigh all. If there is a
    `core`, they first test a proposal on the pairs within that distance.
    """

    omega: float
    fields: tuple[tuple[Field, ...], ...]  # by kind
    coupled: list[object]  # by kind: a compiled term, or None
    laplacians: list[object]  # of those terms, for partial averaging
    confinement: Confinement | None
    free: bool
    cutoff: float
    core: float


@dataclass(frozen=True)
class ActionBuilder:
    """`kernel` names the compiled variant. The paths last `turns` times the job's beta."""

    job: Job
    kernel: str
    splines: dict[Kinds, Spline]
    tables: Tables
    turns: int = 1

    def new_action(self) -> Action:
        job, edge = self.job, self.job.scales.edge
        action = self._smooth_action()
        action = self._rotor.added_to(action) if self._rotor else action
        if job.sampling.triplets:
            kernel = self._compiled("triplets").Triplets
            action = kernel(action, 1 / np.array(job.temperatures), self._triplet_splines)
        if isinstance(edge, edges.Walls):
            action = Walls(action, edge.lengths)
        elif edge:
            action = SquareWell(action, edge.depth, edge.radius)
        return Fermions(action, job.system.fermions) if job.system.fermions else action

    def new_surrogate(self, action: Action) -> Action:
        """It shares the paths of that action, and its rotor."""
        betas = 1 / np.array(self.job.temperatures)
        kernel = self._compiled("surrogate").Surrogate
        surrogate: Action = kernel(action.paths, betas, self.surrogate_fits, self._surroundings())
        return with_same_rotor(surrogate, action) if self._rotor else surrogate

    def new_snapshot(self, action: Action, random: Random) -> Snapshot:
        return Snapshot(action, random, *self._observing())

    def _observing(self) -> tuple[tuple[float, ...], int, bool]:
        """A free bridge between beads would not know of a wall or a step."""
        shares = self.job.path.slice.potential
        at_beads = len(shares) == 1 or self.job.scales.edge is not None
        return shares, self.job.system.loose_axes, at_beads

    @cached_property
    def _layers(self) -> Layers:
        return self.job.path.lay_out(self.job.path.slice, self.turns)

    @cached_property
    def _rotor(self) -> RotorBuilder | None:
        rotates = self.job.system.rotor
        return RotorBuilder.of(self.job, self._compiled("surface")) if rotates else None

    @cached_property
    def _triplet_splines(self) -> dict[Slot, list[Spline]]:
        return fit_triplets(self.job.scales, self.tables)

    @cached_property
    def surrogate_fits(self) -> Array:
        """The surrogate's curves, as [temperature, kind, kind]."""
        job, kinds = self.job, len(self.job.scales.counts)
        cutoff = job.system.cutoff or math.inf
        fits = np.tile(NO_ACTION, (len(job.temperatures), kinds, kinds, 1, 1))
        for (level, a, b), table in self.tables.items():
            pair = job.scales.interactions[a, b]
            link = math.sqrt(2 * pair.diffusion / (job.temperatures[level] * job.path.slices))
            fits[level, a, b] = fits[level, b, a] = fit_surrogate(table, link, pair.size, cutoff)
        return fits

    def _smooth_action(self) -> Action:
        path, scales, layers = self.job.path, self.job.scales, self._layers
        if path.modes and self.turns == 1:
            paths: Paths = FourierPaths(
                scales.counts,
                scales.diffusions,
                scales.dimensions,
                path.slices,
                path.modes,
                scales.lengths,
            )
        else:
            paths = self._paths(layers.link[layers.stage])
        if path.action == "line-average":
            weights = np.tile(LINE_WEIGHTS, len(layers.stage)) / len(layers.stage)
            return LineAction(paths, self._on_layers(self._paths(weights), weights), LINE_NODES)
        return self._on_layers(paths, layers.potential[layers.stage])

    def _on_layers(self, paths: Paths, potential: Array) -> Action:
        """The action that the vector kernels hold, for these shares of the potential."""
        job, path, scales = self.job, self.job.path, self.job.scales
        around = self._surroundings()
        if job.sampling.far_pairs:
            return self._with_far_pairs(self._of_links(paths, replace(around, confinement=None)))
        if path.action == "pair-product" and scales.interactions:
            return self._of_links(paths, around)
        if path.averaged:
            blur = potential * np.tile(path.blur, self.turns) / self.turns
            bent = {
                kinds: laplacian(spline, scales.dimensions, scales.interactions[kinds].diffusion)
                for kinds, spline in self.splines.items()
            }
            averaged = self._compiled("averaged").AveragedAction
            return cast(Action, averaged(paths, potential, blur, self.splines, bent, around))
        force = np.resize(self._layers.force[self._layers.stage], len(potential))
        on_beads = self._compiled("beads").BeadAction
        return cast(Action, on_beads(paths, potential, force, self.splines, around))

    def _of_links(self, paths: Paths, around: Surroundings) -> Action:
        by_beta: dict[float, dict[Kinds, LinkTable]] = {}
        for (level, a, b), table in self.tables.items():
            by_beta.setdefault(self.turns / self.job.temperatures[level], {})[a, b] = table
        by_beta = by_beta or {1: {}}  # a rotor may have the only pairs
        return cast(Action, self._compiled("links").LinkAction(paths, by_beta, around))

    def _with_far_pairs(self, near: Action) -> Action:
        job, cutoff = self.job, near_cutoff(self.job.scales)
        splines = {kinds: fit_far(pair, cutoff) for kinds, pair in job.scales.radial.items()}
        layers = self.turns * far_layers(job.scales, job.temperatures[0], job.path.layers)
        kernel = self._compiled("far_pairs").FarPairs
        return cast(Action, kernel(near, splines, job.system.confinement, layers))

    def _surroundings(self) -> Surroundings:
        job, cutoff = self.job, self._cutoff()
        fields, coupled, laplacians = self._external_terms
        return Surroundings(
            job.scales.omega,
            fields,
            [self._compiled_term(each) for each in coupled],
            [self._compiled_term(each) for each in laplacians],
            None if job.lid else job.system.confinement,
            job.system.free,
            cutoff,
            self._core(cutoff),
        )

    @cached_property
    def _external_terms(
        self,
    ) -> tuple[tuple[tuple[Field, ...], ...], list[Coupled | None], list[Coupled | None]]:
        """By kind: the fields, with any lid; the coupled term; and its Laplacian, if needed."""
        job, externals = self.job, self.job.scales.externals
        lid = (fit_lid(job.scales.open_axes[0], *astuple(job.lid)),) if job.lid else ()
        coupled = [each.coupled if each else None for each in externals]
        return (
            tuple(each.fields + lid if each else () for each in externals),
            coupled,
            [each.laplacian() if each and job.path.averaged else None for each in coupled],
        )

    def _compiled_term(self, term: Coupled | None) -> object:
        return term and getattr(self._compiled(term.kernel.lower()), term.kernel)(term)

    def _compiled(self, module: str) -> ModuleType:
        return compiled(self.kernel, module)

    def _cutoff(self) -> float:
        """The longest reach of any pair. That of hard spheres is not the box's cutoff."""
        system = self.job.system
        large_box = system.box and system.count >= FEWEST_TO_SEARCH
        if not (large_box or self.job.sampling.far_pairs):
            return math.inf
        grids = [each.grid for each in self.splines.values()]
        grids += [grid for each in self.tables.values() for grid in (each.end_grid, each.link_grid)]
        return max((grid.reach for grid in grids), default=math.inf)

    def _core(self, cutoff: float) -> float:
        """How far the soft cores reach, or 0 if it would not pay to test them first."""
        pairs = self.job.scales.interactions.values()
        core = max((each.size for each in pairs if each.spacing and not each.hard_core), default=0)
        return core if core < WIDEST_CORE * cutoff < math.inf else 0

    def _paths(self, links: Array) -> Paths:
        if self._rotor:
            return self._rotor.new_paths()
        scales = self.job.scales
        return Paths(scales.counts, scales.diffusions, scales.dimensions, links, scales.lengths)
