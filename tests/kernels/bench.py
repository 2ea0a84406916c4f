"""A configuration whose action is both compiled and written out in plain NumPy."""

from functools import partial
from itertools import permutations
from tempfile import TemporaryDirectory

import numpy as np
from scipy.special import ndtr

from hpcpimc.kernels.random import Random
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.model.far_pairs import far_layers, near_cutoff
from hpcpimc.model.pair_product.triplets import fit_triplets
from hpcpimc.model.spline import evaluate
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.walker import Walker
from tests.exact import POTENTIALS, lennard_jones
from tests.systems import read_request

TRAP = {"type": "harmonic", "omega": 3}
FIELD = {"type": "expression", "formula": "r^4 / 50 + cos(x) + z^2"}
COUPLED_FILM = {
    "type": "expression",
    "formula": "(z - 4)^2 * (3 + sin(2 * pi * (x/9.838 + y/8.52)))",
}
PORE = {"type": "cylinder", "radius": 6, "density": 0.078, "epsilon": 10.22, "sigma": 2.628}
MIXTURE = {
    "particles": [{"species": "He4", "count": 3}, {"species": "X", "count": 2, "mass": 11}],
    "pair_potentials": [
        {
            "between": ["He4", "X"],
            "potential": {"type": "lennard-jones", "epsilon": 20, "sigma": 3},
        },
        {"between": ["X", "X"], "potential": "none"},
    ],
}
SYSTEMS = {
    "cluster": {"confinement": {"radius": 4.5, "power": 7}},
    "flat": {"dimensions": 2, "external_potential": TRAP, "confinement": {"radius": 6}},
    "ideal": {"pair_potential": "none", "confinement": {"radius": 4, "strength": 5, "power": 4}},
    "box": {**MIXTURE, "box": {"lengths": [9.5, 10, 11]}},
    "mixture": {**MIXTURE, "confinement": {"radius": 5.5, "power": 6}},
    "droplet": {**MIXTURE, "confinement": {"radius": 8, "power": 6}},  # with far pairs
    "triplets": {**MIXTURE, "confinement": {"radius": 3.5, "power": 6}},
    "field": {
        "pair_potential": {"type": "expression", "formula": "30 * exp(-r) / (r + 1)"},
        "external_potential": FIELD,
    },
    "smooth field": {"external_potential": FIELD},
    "film": {
        **MIXTURE,
        "external_potential": {"type": "graphene", "corrugated": True, "epsilon": 2},
        "external_potentials": [{"on": "X", "potential": COUPLED_FILM}],
        "box": {"lengths": [9.838, 8.52, 9], "periodic": ["x", "y"], "tail_correction": False},
        "confinement": "none",
    },
    "pore": {
        "external_potential": PORE,
        "box": {"lengths": 10, "periodic": "z", "tail_correction": False},
    },
    "grid": {"external_potential": {"type": "grid"}},
    "walls": {**MIXTURE, "external_potential": {"type": "walls", "lengths": [9, 7, 6]}},
    "well": {**MIXTURE, "external_potential": {"type": "square-well", "depth": 12, "width": 7}},
}
ACTIONS = {
    "primitive": {"slices": 37},
    "takahashi-imada": {"slices": 37},
    "chin": {"slices": 13},
    "pair-product": {"slices": 21},
    "line-average": {"slices": 13},
    "line-average+": {"slices": 13, "partial_averaging": True},
    "fourier": {"slices": 21, "modes": 9},
    "fourier+": {"slices": 21, "modes": 9, "partial_averaging": True},
}
PAIR_FORMULAS = {
    "aziz-1979": POTENTIALS["aziz-1979"],
    "lennard-jones": lennard_jones(20, 3),
    "expression": lambda r: 30 * np.exp(-r) / (r + 1),
}


def cage(folder):
    x, y, z = np.ogrid[-7:7:41j, -7:7:39j, -6:6:37j]
    values = (x**2 + y**2 + z**2 + x * y + np.sin(y * z / 3)) * 1.5
    np.savez(f"{folder}/cage.npz", x=x, y=y, z=z, values=values)
    return f"{folder}/cage.npz"


class Bench:
    def __init__(self, system, action, precision):
        particles = [{"species": "He4", "count": 5}]
        source = {
            "system": {"particles": particles, "pair_potential": "aziz-1979", **SYSTEMS[system]},
            "temperatures": 1.5,
            "path": {"action": action.rstrip("+"), **ACTIONS[action]},
            "sampling": {"precision": precision, "far_pairs": system == "droplet"},
            "run": {"seed": 1},
        }
        source["sampling"]["triplets"] = system == "triplets"
        with TemporaryDirectory() as folder:
            if system == "grid":
                source["system"]["external_potential"] = {"type": "grid", "file": cage(folder)}
            self.job = job = fix_seed_and_replicas(read_request(source).job, ranks=1)
        self.engine = Engine(job)
        self.walker = Walker(self.engine, 0)
        self.walker.begin(None)
        self.walker.sampler.equilibrate(100)
        self.beta = 1 / 1.5
        self.tolerance = 1e-6 if precision == "double" else 1e-4
        self.slope_tolerance = 0.03
        if job.path.averaged:  # a spline's second and third derivatives are less exact
            self.tolerance, self.slope_tolerance = 30 * self.tolerance, 0.4
        self.action, self.random = self.engine.builder.new_action(), Random(2)
        self.paths = self.action.paths
        snapshot = self.engine.new_snapshot(self.action, self.random)
        self.sampler = Sampler(snapshot, [], self.engine.measurements.scalars, [])
        self.kinds = np.repeat(range(len(job.scales.counts)), job.scales.counts)
        self.diffusions = np.array(job.scales.diffusions)[self.kinds]
        self.sides = np.nan_to_num(job.scales.lengths, posinf=0)
        self.tail = 0
        for (a, b), each in (
            job.scales.interactions.items() if job.scales.is_enclosed and job.system.box else ()
        ):
            pairs = np.sum(self.kinds == a) * np.sum(self.kinds == b) / (1 + (a == b))
            self.tail += pairs * each.tail(job.system.cutoff, 3) / job.system.box.volume
        if job.sampling.far_pairs:  # a loose chain
            self.walker.paths.set_links(np.tile(range(5), (job.path.layers, 1)))
            x = np.outer([0, 3.6, 7.2, 10.8, -3.6], [1, 0, 0])
            self.walker.paths.set_positions(x + 0.3 * np.sin(self.walker.paths.positions() * 9))
        self.take_configuration()
        while job.path.averaged and job.system.box and self.distance_from_kinks() < 3e-3:
            self.walker.sampler.equilibrate(1)
            self.take_configuration()

    def take_configuration(self):
        paths = self.walker.paths
        self.configuration = (paths.positions(), paths.links(), paths.images())
        self.place(self.beta)

    def distance_from_kinks(self):
        """The Laplacian has one at each end of the taper. No finite difference may span it."""
        system, (_, nodes, _) = self.job.system, self.quadrature(self.paths.positions(), 1)
        r = np.hstack([self.separations(nodes, kinds) for kinds in system.pair_potentials])
        return np.abs(
            np.linalg.norm(r, axis=2)[..., None] - system.cutoff * np.array([0.9, 1])
        ).min()

    def reset(self):
        self.random.state = Random(2).state
        self.place(self.beta)
        self.action.rebuild()
        return self

    def place(self, beta):
        self.sampler.place(*self.configuration, beta)

    def measure(self, anchors):
        names = list(self.engine.measurements.columns["scalars"])
        sums = np.zeros(len(names))
        self.sampler.sample(1, anchors, sums, np.zeros((len(names), len(names))))
        found = dict(zip(names, sums, strict=True))
        weight = found.get("weight", 1)
        return {name: each / weight for name, each in found.items()} | {"weight": weight}

    def anchors(self, wanted):
        return 1 if self.job.path.modes else wanted

    def freedoms(self, anchors):
        """The coordinates of one particle that a stretch scales."""
        path = self.job.path
        return self.job.system.dimensions * (path.modes or path.layers - anchors)

    def centre(self, x):
        return np.average(x, axis=1, weights=1 / self.diffusions)[:, None]

    def separations(self, x, kinds, growth=1):
        """Those of the pairs of these kinds, as [layer, pair, axis], nearest images in a box."""
        first, second = np.tril_indices(len(self.kinds), -1)
        chosen = (self.kinds[first] == kinds[0]) & (self.kinds[second] == kinds[1])
        r = x[:, first[chosen]] - x[:, second[chosen]]
        return self.wrapped(r, growth)

    def wrapped(self, r, growth=1):
        sides = self.sides * growth
        return r - sides * np.rint(r / np.where(sides, sides, np.inf)) if len(sides) else r

    def potential(self, x, growth=1, fitted=False):
        """V of each layer, for positions [layer, particle, axis], without tabulated pairs."""
        system, scales = self.job.system, self.job.scales
        total = np.sum(scales.omega**2 / (4 * self.diffusions[:, None]) * x**2, axis=(1, 2))
        if system.external_potential == FIELD | {"constants": {}}:
            terms = np.sum(x**2, axis=2) ** 2 / 50 + np.cos(x[..., 0]) + x[..., 2] ** 2
            total += terms.sum(axis=1)
        elif scales.external:  # other tests compare these with their definitions
            for external, labels in zip(scales.externals, system.labels, strict=True):
                total += external.at(self.wrapped(x[:, labels])).sum(axis=1)
        for kinds, potential in system.pair_potentials.items() if not self.engine.tables else ():
            r = np.linalg.norm(self.separations(x, kinds, growth), axis=2)
            t = np.clip((1 - (r / system.cutoff) ** 2) / 0.19, 0, 1) if system.box else 1
            switch = t**3 * (10 - 15 * t + 6 * t**2)
            formula = PAIR_FORMULAS[potential["type"]](r) * switch
            total += np.sum(self.engine.builder.splines[kinds](r) if fitted else formula, axis=1)
        if wall := system.confinement:
            radii = np.linalg.norm(x - self.centre(x), axis=2)
            total += wall.strength * np.sum((radii / wall.radius) ** wall.power, axis=1)
        return self.with_far_pairs(x, total) if self.job.sampling.far_pairs else total

    def with_far_pairs(self, x, total):
        """Both they and the confinement are weighed on some layers only."""
        cutoff, count = near_cutoff(self.job.scales), far_layers(self.job.scales, 1.5, len(x))
        far = 0
        for kinds, potential in self.job.system.pair_potentials.items():
            r = np.linalg.norm(self.separations(x, kinds), axis=2)
            t = np.clip((1 - (r / cutoff) ** 2) / 0.19, 0, 1)
            rest = 1 - t**3 * (10 - 15 * t + 6 * t**2)
            far += np.sum(PAIR_FORMULAS[potential["type"]](r) * rest, axis=1)
        weighed = np.isin(range(len(x)), np.arange(count) * len(x) // count)
        assert far @ weighed < -0.1 and not weighed.all()
        return (total + far) * weighed * len(x) / count

    def steps(self, x, growth=1):
        """The link into each bead."""
        sources = np.argsort(np.roll(self.paths.links(), 1, axis=0), axis=1)[..., None]
        jumps = self.paths.images() * self.sides * growth if len(self.sides) else 0
        return x + jumps - np.take_along_axis(np.roll(x, 1, axis=0), sources, 1)

    def link_action(self, x, beta, coupling, diffusions, growth):
        """The tables' action, continued to second order in beta and first in the others."""
        steps, total, h = self.steps(x, growth), 0, beta / self.beta - 1
        for (_, a, b), table in self.engine.tables.items():
            middle = self.separations(x - steps / 2, (a, b), growth)
            sides, self.sides = self.sides, np.array([])
            step = self.separations(steps, (a, b))
            self.sides = sides
            ends = np.linalg.norm(self.separations(x, (a, b), growth), axis=2)
            late, early = middle + step / 2, middle - step / 2
            own = [np.flatnonzero(self.kinds == kind)[0] for kind in (a, b)]
            mass = diffusions[own].sum() / self.diffusions[own].sum() - 1
            for kind, factor in enumerate([1, h + mass, h * h / 2, coupling - 1 - mass]):
                diagonal = partial(evaluate, table.end_grid, table.ends[kind])
                u = table(late, early, kind) + diagonal(ends)
                u -= sum(diagonal(np.linalg.norm(end, axis=2)) for end in (late, early)) / 2
                total += factor * u.sum()
        return total

    def triplet_term(self, beta=None, coupling=1, diffusions=None, x=None):
        """With the gradients of the fitted tables, which a test compares with the action's."""
        if not self.job.sampling.triplets:
            return 0
        x = self.paths.positions() if x is None else x
        diffusions = self.diffusions if diffusions is None else diffusions
        splines = fit_triplets(self.job.scales, self.engine.tables)
        middles, h = x - self.steps(x) / 2, (beta or self.beta) / self.beta - 1
        gradients = np.zeros((*x.shape[:2], *x.shape[1:]))
        for i, j in permutations(range(x.shape[1]), 2):
            r, kinds = middles[:, i] - middles[:, j], sorted(self.kinds[[i, j]])[::-1]
            mass = diffusions[[i, j]].sum() / self.diffusions[[i, j]].sum() - 1
            factors = [1, h + mass, h * h / 2, coupling - 1 - mass]
            for factor, spline in zip(factors, splines.get((0, *kinds), ()), strict=False):
                gradients[:, i, j] += factor * spline(np.linalg.norm(r, axis=1))[:, None] * r
        cross = np.sum(gradients.sum(axis=2) ** 2, axis=2) - np.sum(gradients**2, axis=(2, 3))
        return (1 + h) * self.beta / len(x) / 12 * np.sum(diffusions * cross)

    def potential_action(
        self, beta=None, coupling=1, extra=None, diffusions=None, x=None, growth=1, fitted=False
    ):
        x = self.paths.positions() if x is None else x
        path, beta = self.job.path, beta or self.beta
        diffusions = self.diffusions if diffusions is None else diffusions

        def potential(x):
            return coupling * self.potential(x, growth, fitted) + (extra(x) if extra else 0)

        tau, edges = beta / path.slices, self.edge_action(x, beta, coupling, diffusions)
        weights, nodes, blur = self.quadrature(x, growth)
        total = tau * weights * potential(nodes)
        shifts, each = np.eye(x[0].size).reshape(-1, *x[0].shape), np.repeat(diffusions, x.shape[2])
        if any(path.slice.force):
            slopes = [(potential(x + h) - potential(x - h)) / 2e-4 for h in 1e-4 * shifts]
            total += tau**3 * np.tile(path.slice.force, path.slices) * (each @ np.square(slopes))
        if path.averaged:
            step = 1e-3 if fitted else 1e-4  # the slopes of `whole_action` magnify its rounding
            sums = np.array([potential(nodes + h) + potential(nodes - h) for h in step * shifts])
            total += tau * weights * beta * blur * (each @ (sums - 2 * potential(nodes))) / step**2
        links = self.link_action(x, beta, coupling, diffusions, growth)
        return total.sum() + links + edges - self.triplet_term(beta, coupling, diffusions, x)

    def quadrature(self, x, growth):
        """The weights and points at which V is summed, and the variance that is left out there."""
        path = self.job.path
        if path.action == "line-average":
            roots, weights = np.polynomial.legendre.leggauss(4)
            s, weights = np.repeat([(roots + 1) / 2, weights / 2], path.slices, axis=1)
            back = (1 - s)[:, None, None] * np.tile(self.steps(x, growth), (4, 1, 1))
            return weights, np.tile(x, (4, 1, 1)) - back, s * (1 - s) / path.slices
        k, u = np.pi * np.arange(1, path.modes + 1)[:, None], np.arange(path.layers) / path.layers
        blur = u * (1 - u) - np.sum(2 * (np.sin(k * u) / k) ** 2, axis=0)
        return np.tile(path.slice.potential, path.slices), x, blur

    def link_times(self, beta):
        """Of the link into each layer."""
        path = self.job.path
        return np.roll(np.tile(path.slice.link, path.slices), 1)[:, None] * beta / path.slices

    def edge_action(self, x, beta, coupling, diffusions):
        edge, times = self.job.system.external_potential or {}, self.link_times(beta)
        before, spreads = x - self.steps(x), 4 * diffusions * times
        if edge.get("type") == "walls":
            sides, spreads = np.array(edge["lengths"]), spreads[..., None]
            images = sum(
                np.exp(-((x - before + 2 * n * sides) ** 2) / spreads)
                - np.exp(-((x + before + (2 * n + 1) * sides) ** 2) / spreads)
                for n in range(-2, 3)
            )
            return -np.sum(np.log(images) + (x - before) ** 2 / spreads)
        if edge.get("type") == "square-well":
            angles = (np.arange(400)[:, None, None] + 0.5) * np.pi / 400
            s, weights = np.sin(angles / 2) ** 2, np.sin(angles) / np.sin(angles).sum()
            r = s * np.linalg.norm(x, axis=2) + (1 - s) * np.linalg.norm(before, axis=2)
            inside = ndtr((edge["width"] / 2 - r) / np.sqrt(spreads * s * (1 - s) / 2))
            share, whole = np.sum(weights * inside, axis=0), coupling * edge["depth"] * times
            return -np.sum(whole * share + 0.11665 * whole**2 * share * (1 - share))
        return 0

    def free_action(self, x, beta, diffusions, growth):
        steps, modes = self.steps(x, growth), self.job.path.modes
        spreads = 4 * diffusions * self.link_times(beta)
        if modes:
            labels = [np.arange(x.shape[1])]
            for links in self.paths.links():
                labels.append(links[labels[-1]])
            turns = np.take_along_axis(np.roll(steps, -1, 0), np.array(labels[1:])[..., None], 1)
            k, u = np.pi * np.arange(1, modes + 1), np.arange(1, len(x) + 1) / len(x)
            basis = np.column_stack([u, np.sqrt(2) * np.sin(np.outer(u, k)) / k])
            reached = np.cumsum(turns, axis=0).reshape(len(x), -1)
            steps, misfit, *_ = np.linalg.lstsq(basis, reached, rcond=None)
            assert misfit.max() < 1e-15
            steps = steps.reshape(modes + 1, *x.shape[1:])
            spreads = np.tile(4 * diffusions * beta, (modes + 1, 1))
        return np.sum(np.sum(steps**2, axis=2) / spreads + x.shape[2] / 2 * np.log(spreads))

    def whole_action(self, beta, diffusions=None, x=None, growth=1):
        """-ln of the configuration's weight, normalisation included.

        The slopes of a partial average hold third derivatives, which must be those of the spline.
        """
        x = self.paths.positions() if x is None else x
        diffusions = self.diffusions if diffusions is None else diffusions
        free = self.free_action(x, beta, diffusions, growth)
        keys = {"diffusions": diffusions, "x": x, "growth": growth}
        return free + self.potential_action(beta, **keys, fitted=self.job.path.averaged)
