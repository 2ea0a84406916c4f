import numpy as np
import pytest

from hpcpimc.job.reader import settle
from hpcpimc.kernels.actions.processor import instruction_sets
from hpcpimc.kernels.estimator import Snapshot
from hpcpimc.kernels.random import Random
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.walker import Walker
from tests.exact import POTENTIALS
from tests.systems import read_request

TRAP = {"type": "harmonic", "omega": 3}
SYSTEMS = {
    "cluster": {"confinement": {"radius": 4.5, "power": 7}},
    "trap": {"external_potential": TRAP},
    "flat": {"dimensions": 2, "external_potential": TRAP, "confinement": {"radius": 6}},
    "ideal": {"pair_potential": "none", "confinement": {"radius": 4, "strength": 5, "power": 4}},
}


class Bench:
    """An equilibrated configuration, with its action both compiled and in plain NumPy."""

    def __init__(self, system, action, precision):
        particles = [{"species": "He4", "count": 5}]
        source = {
            "system": {"particles": particles, "pair_potential": "aziz-1979", **SYSTEMS[system]},
            "temperatures": 1.5,
            "path": {"action": action, "slices": 13 if action == "chin" else 37},
            "sampling": {"precision": precision},
            "run": {"seed": 1},
        }
        self.job = settle(read_request(source).job, ranks=1)
        self.engine = Engine(self.job)
        self.walker = Walker(self.engine, 0)
        self.walker.begin(None)
        self.walker.sampler.equilibrate(100)
        self.beta = 1 / 1.5
        self.tolerance = 1e-6 if precision == "double" else 1e-4
        self.bits = np.random.SFC64(2)
        self.action, self.random = self.engine.new_action(), Random(self.bits)
        self.paths = self.action.paths
        snapshot = Snapshot(self.action, self.job.path.slice.potential, self.job.system.free)
        self.sampler = Sampler(snapshot, self.random, [], self.engine.scalars, [])
        self.sampler.place(self.walker.paths.positions(), self.walker.paths.links(), self.beta)
        self.action.rebuild()

    def measure(self, anchors):
        names = self.engine.scalar_names
        sums = np.zeros(len(names))
        self.sampler.sample(1, anchors, sums, np.zeros((len(names), len(names))))
        return dict(zip(names, sums, strict=True))

    def potential(self, x):
        """V of each layer, for positions [layer, particle, axis]."""
        system, scales = self.job.system, self.job.scales
        total = scales.omega**2 / (4 * scales.diffusion) * np.sum(x**2, axis=(1, 2))
        if system.pair_potential:
            first, second = np.triu_indices(system.count, 1)
            distances = np.linalg.norm(x[:, first] - x[:, second], axis=2)
            total += POTENTIALS["aziz-1979"](distances).sum(axis=1)
        if wall := system.confinement:
            radii = np.linalg.norm(x - x.mean(axis=1, keepdims=True), axis=2)
            total += wall.strength * np.sum((radii / wall.radius) ** wall.power, axis=1)
        return total

    def potential_action(self, beta=None, potential=None):
        x, path, potential = self.paths.positions(), self.job.path, potential or self.potential
        steps = 1e-4 * np.eye(x[0].size).reshape(-1, *x[0].shape)
        squares = sum(((potential(x + h) - potential(x - h)) / 2e-4) ** 2 for h in steps)
        tau = (beta or self.beta) / path.slices
        v, u = np.tile(path.slice.potential, path.slices), np.tile(path.slice.force, path.slices)
        return np.sum(tau * v * potential(x) + tau**3 * self.job.scales.diffusion * u * squares)

    def whole_action(self, beta):
        """-ln of the configuration's weight, normalisation included."""
        x, path = self.paths.positions(), self.job.path
        following = np.take_along_axis(np.roll(x, -1, axis=0), self.paths.links()[..., None], 1)
        times = np.tile(path.slice.link, path.slices) * beta / path.slices
        springs = np.sum((following - x) ** 2, axis=(1, 2)) / (4 * self.paths.diffusion * times)
        return np.sum(springs + x[0].size / 2 * np.log(times)) + self.potential_action(beta)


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


@pytest.fixture(params=["primitive", "takahashi-imada", "chin"])
def bench(request, system, precision):
    return Bench(system, request.param, precision)
