import os
from functools import cache, partial

import numpy as np
import pytest

from hpcpimc.job.reader import settle
from hpcpimc.kernels.actions.processor import instruction_sets
from hpcpimc.kernels.estimator import Snapshot
from hpcpimc.kernels.random import Random
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.model.pair_product.table import evaluate
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.walker import Walker
from tests.exact import POTENTIALS, lennard_jones
from tests.systems import read_request

TRAP = {"type": "harmonic", "omega": 3}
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
    "field": {
        "pair_potential": {"type": "expression", "formula": "30 * exp(-r) / (r + 1)"},
        "external_potential": {"type": "expression", "formula": "r^4 / 50 + cos(x) + z^2"},
    },
}
ACTIONS = {"primitive": 37, "takahashi-imada": 37, "chin": 13, "pair-product": 21}
PAIR_FORMULAS = {
    "aziz-1979": POTENTIALS["aziz-1979"],
    "lennard-jones": lennard_jones(20, 3),
    "expression": lambda r: 30 * np.exp(-r) / (r + 1),
}


class Bench:
    """An equilibrated configuration, with its action both compiled and in plain NumPy."""

    def __init__(self, system, action, precision):
        particles = [{"species": "He4", "count": 5}]
        source = {
            "system": {"particles": particles, "pair_potential": "aziz-1979", **SYSTEMS[system]},
            "temperatures": 1.5,
            "path": {"action": action, "slices": ACTIONS[action]},
            "sampling": {"precision": precision},
            "run": {"seed": 1},
        }
        self.job = job = settle(read_request(source).job, ranks=1)
        self.engine = Engine(job)
        self.walker = Walker(self.engine, 0)
        self.walker.begin(None)
        self.walker.sampler.equilibrate(100)
        self.beta = 1 / 1.5
        self.tolerance = 1e-6 if precision == "double" else 1e-4
        self.bits = np.random.SFC64(2)
        self.action, self.random = self.engine.new_action(), Random(self.bits)
        self.paths = self.action.paths
        snapshot = Snapshot(self.action, self.random, job.path.slice.potential, job.system.free)
        self.sampler = Sampler(snapshot, [], self.engine.measurements.scalars, [])
        paths = self.walker.paths
        self.configuration = (paths.positions(), paths.links(), paths.images())
        self.kinds = np.repeat(range(len(job.scales.counts)), job.scales.counts)
        self.diffusions = np.array(job.scales.diffusions)[self.kinds]
        self.sides = np.array(job.scales.lengths)
        self.tail = 0
        for (a, b), each in job.scales.interactions.items() if job.system.box else ():
            pairs = np.sum(self.kinds == a) * np.sum(self.kinds == b) / (1 + (a == b))
            self.tail += pairs * each.tail(job.system.cutoff, 3) / job.system.box.volume

    def reset(self):
        self.bits.state = np.random.SFC64(2).state
        self.place(self.beta)
        self.action.rebuild()
        return self

    def place(self, beta):
        self.sampler.place(*self.configuration, beta)

    def measure(self, anchors):
        names = list(self.engine.measurements.columns["scalars"])
        sums = np.zeros(len(names))
        self.sampler.sample(1, anchors, sums, np.zeros((len(names), len(names))))
        return dict(zip(names, sums, strict=True))

    def centre(self, x):
        return np.average(x, axis=1, weights=1 / self.diffusions)[:, None]

    def separations(self, x, kinds, growth=1):
        """Those of the pairs of these kinds, as [layer, pair, axis], nearest images in a box."""
        first, second = np.tril_indices(len(self.kinds), -1)
        chosen = (self.kinds[first] == kinds[0]) & (self.kinds[second] == kinds[1])
        r = x[:, first[chosen]] - x[:, second[chosen]]
        sides = self.sides * growth
        return r - sides * np.rint(r / sides) if len(sides) else r

    def potential(self, x, growth=1):
        """V of each layer, for positions [layer, particle, axis], without tabulated pairs."""
        system, scales = self.job.system, self.job.scales
        total = np.sum(scales.omega**2 / (4 * self.diffusions[:, None]) * x**2, axis=(1, 2))
        if scales.external:
            terms = np.sum(x**2, axis=2) ** 2 / 50 + np.cos(x[..., 0]) + x[..., 2] ** 2
            total += terms.sum(axis=1)
        for kinds, potential in system.pair_potentials.items() if not self.engine.tables else ():
            r = np.linalg.norm(self.separations(x, kinds, growth), axis=2)
            t = np.clip((1 - (r / system.cutoff) ** 2) / 0.19, 0, 1) if system.box else 1
            switch = t**3 * (10 - 15 * t + 6 * t**2)
            total += np.sum(PAIR_FORMULAS[potential["type"]](r) * switch, axis=1)
        if wall := system.confinement:
            radii = np.linalg.norm(x - self.centre(x), axis=2)
            total += wall.strength * np.sum((radii / wall.radius) ** wall.power, axis=1)
        return total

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

    def potential_action(
        self, beta=None, coupling=1, extra=None, diffusions=None, x=None, growth=1
    ):
        x = self.paths.positions() if x is None else x
        path, beta = self.job.path, beta or self.beta
        diffusions = self.diffusions if diffusions is None else diffusions

        def potential(x):
            return coupling * self.potential(x, growth) + (extra(x) if extra else 0)

        tau = beta / path.slices
        total = tau * np.tile(path.slice.potential, path.slices) * potential(x)
        if any(path.slice.force):
            steps = 1e-4 * np.eye(x[0].size).reshape(-1, *x[0].shape)
            slopes = np.array([(potential(x + h) - potential(x - h)) / 2e-4 for h in steps])
            squares = np.repeat(diffusions, x.shape[2]) @ slopes**2
            total += tau**3 * np.tile(path.slice.force, path.slices) * squares
        return total.sum() + self.link_action(x, beta, coupling, diffusions, growth)

    def whole_action(self, beta, diffusions=None, x=None, growth=1):
        """-ln of the configuration's weight, normalisation included."""
        x, path = self.paths.positions() if x is None else x, self.job.path
        diffusions = self.diffusions if diffusions is None else diffusions
        times = np.roll(np.tile(path.slice.link, path.slices), 1) * beta / path.slices
        spreads = 4 * diffusions * times[:, None]
        springs = np.sum(self.steps(x, growth) ** 2, axis=2) / spreads
        free = np.sum(springs + x.shape[2] / 2 * np.log(spreads))
        return free + self.potential_action(beta, diffusions=diffusions, x=x, growth=growth)


@pytest.fixture(params=["scalar", *instruction_sets()])
def precision(request, monkeypatch):
    """Each compiled variant that this processor runs."""
    if request.param == "scalar":
        return "double"
    monkeypatch.setenv("HPCPIMC_INSTRUCTIONS", request.param)
    return "single"


@pytest.fixture(params=SYSTEMS)
def system(request):
    return request.param


@pytest.fixture(params=ACTIONS)
def bench(request, system, precision):
    return build_bench(system, request.param, precision, os.getenv("HPCPIMC_INSTRUCTIONS")).reset()


@cache
def build_bench(system, action, precision, instructions):
    return Bench(system, action, precision)
