"""A job with its defaults filled in. Every rank holds one, so it needs no parser."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from hpcpimc.model.actions import ACTIONS, Slice
from hpcpimc.model.constants import DIFFUSION_TIMES_MASS
from hpcpimc.model.potentials import pair_potential
from hpcpimc.model.potentials.base import Well
from hpcpimc.model.scales import Scales


@dataclass(frozen=True)
class Particles:
    species: str
    count: int
    statistics: str
    mass: float


@dataclass(frozen=True)
class Harmonic:
    type: str
    omega: float


@dataclass(frozen=True)
class Confinement:
    radius: float
    strength: float
    power: int


@dataclass(frozen=True)
class System:
    dimensions: int
    particles: tuple[Particles, ...]
    pair_potential: dict[str, Any] | None
    external_potential: Harmonic | None
    confinement: Confinement | None
    start: str | None

    @property
    def count(self) -> int:
        return sum(group.count for group in self.particles)

    @property
    def exchanges(self) -> bool:
        return any(group.statistics == "bose" and group.count > 1 for group in self.particles)

    @property
    def free(self) -> bool:
        """Whether nothing holds the centre of mass."""
        return self.external_potential is None

    def scales(self, units: str) -> Scales:
        diffusion = (DIFFUSION_TIMES_MASS if units == "physical" else 0.5) / self.particles[0].mass
        well = Well.of(pair_potential(self.pair_potential)) if self.pair_potential else None
        omega = self.external_potential.omega if self.external_potential else 0
        return Scales(self.count, self.dimensions, diffusion, well, omega)

    def extent(self, scales: Scales, temperature: float) -> float:
        """A distance from the centre that hardly any particle exceeds."""
        radii = []
        if wall := self.confinement:
            barrier = 20 * temperature + 100 * scales.diffusion / wall.radius**2
            radii.append(wall.radius * max(1, barrier / wall.strength) ** (1 / wall.power))
        if self.external_potential:
            radii.append(scales.cluster_radius + 5.5 * scales.trap_width(temperature))
        unbounded = 3 * (scales.cluster_radius + scales.thermal_length(temperature))
        return float(min(radii, default=unbounded))


@dataclass(frozen=True)
class Discretisation:
    action: str
    slices: int
    parameters: dict[str, float]

    @property
    def slice(self) -> Slice:
        return ACTIONS[self.action](**self.parameters)

    @property
    def layers(self) -> int:
        """The number of beads of one particle."""
        return self.slices * len(self.slice.link)


@dataclass(frozen=True)
class Sampling:
    moves: tuple[str, ...]
    tempering: bool
    precision: str


@dataclass(frozen=True)
class Run:
    equilibration: int
    sweeps: int
    block: int | None  # None: automatic
    seed: int | None  # None until the first launch draws one
    walltime: float | None
    checkpoint_every: float
    hdf5: str


@dataclass(frozen=True)
class Histograms:
    bins: int
    radius: float


@dataclass(frozen=True)
class Task:
    """One point of a scan, or one repeat of a job. `siblings` is the range of all its indices."""

    index: int
    parameters: dict[str, Any]
    siblings: tuple[int, int, int]

    def __str__(self) -> str:
        return ", ".join(f"{key} = {value}" for key, value in self.parameters.items())


@dataclass(frozen=True)
class Job:
    units: str
    system: System
    temperatures: tuple[float, ...]
    replicas: int | None  # None until the first launch counts its ranks
    path: Discretisation
    sampling: Sampling
    run: Run
    measure: tuple[str, ...]
    histograms: Histograms
    task: Task | None = None

    @cached_property
    def scales(self) -> Scales:
        return self.system.scales(self.units)

    @cached_property
    def extent(self) -> float:
        return self.system.extent(self.scales, self.temperatures[-1])

    @property
    def walkers(self) -> int:
        assert self.replicas
        return self.replicas * len(self.temperatures)

    @property
    def stream(self) -> int:
        """Which of the seed's independent families of random streams it draws from."""
        return self.task.index if self.task else 0

    @property
    def tempers(self) -> bool:
        return self.sampling.tempering and len(self.temperatures) > 1

    @property
    def total_sweeps(self) -> int:
        return self.run.equilibration + self.run.sweeps

    def histogram_range(self, curve: str) -> tuple[float, float]:
        radius = self.histograms.radius
        if curve == "pair_distribution":
            return 0, 2 * radius
        return -radius if self.system.dimensions == 1 else 0, radius

    def to_dict(self) -> dict[str, Any]:
        """The job as a job file would spell it."""
        job: dict[str, Any] = _plain(asdict(self))
        del job["task"]
        for key in ("pair_potential", "external_potential", "confinement"):
            job["system"][key] = job["system"][key] or "none"
        job["replicas"] = self.replicas or "auto"
        job["path"].update(job["path"].pop("parameters"))
        job["run"]["block"] = self.run.block or "auto"
        for key in ("walltime", "checkpoint_every"):
            job["run"][key] = job["run"][key] and f"{job['run'][key]:.12g}s"
        for section in ("system", "run"):
            job[section] = {key: value for key, value in job[section].items() if value is not None}
        return job


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
