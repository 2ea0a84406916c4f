"""The sections of a job, as frozen records. They need no parser."""

import math
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any, ClassVar

from hpcpimc.arrays import Array
from hpcpimc.job.system import Confinement, System
from hpcpimc.model.actions import ACTIONS, Slice
from hpcpimc.model.averaging import fourier_blur, line_blur
from hpcpimc.model.far_pairs import near_cutoff
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.layers import Layers, open_path, ring
from hpcpimc.model.scales import Scales
from hpcpimc.model.wells import Wells, find_wells

ANY_SHAPE = "rings", "open"  # of paths: at a temperature, and in a ground state
PER_PARTICLE = "_per_particle"  # after the name of an energy, in `run.target_error`


@dataclass(frozen=True)
class Discretisation:
    shape: ClassVar[str] = "rings"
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

    @property
    def measured_slices(self) -> int:
        return self.slices

    def lay_out(self, terms: Slice, turns: int = 1) -> Layers:
        return ring(terms, turns * self.slices)

    @property
    def modes(self) -> int:
        """The sine waves of a Fourier path, and 0 for any other."""
        return int(self.parameters.get("modes", 0))

    @property
    def resolution(self) -> int:
        """What the time-step bias falls with."""
        return self.modes or self.slices

    @property
    def averaged(self) -> bool:
        return bool(self.parameters.get("partial_averaging"))

    @property
    def blur(self) -> Array:
        """What partial averaging stands in for, at each point where the potential is summed."""
        return fourier_blur(self.slices, self.modes) if self.modes else line_blur(self.slices)


@dataclass(frozen=True)
class Projection(Discretisation):
    """The open paths of a ground state. Their slices run from end to end."""

    shape = "open"
    projection: float  # the imaginary time from each end to the middle
    trial: str | dict[str, Any]

    @property
    def layers(self) -> int:
        return len(self.lay_out(self.slice).stage)

    @property
    def measured_slices(self) -> int:
        return self.slices - 2 * (self.slices // 3)

    @property
    def window(self) -> range:
        """The layers that are measured: the middle third."""
        stages = len(self.slice.link)
        first = self.slices // 3 * stages + (stages > 1)
        return range(first, first + self.measured_slices * stages)

    def lay_out(self, terms: Slice, turns: int = 1) -> Layers:
        return open_path(terms, turns * self.slices)


@dataclass(frozen=True)
class Multicanonical:
    axis: str
    range: tuple[float, float]
    nodes: int

    @property
    def axis_index(self) -> int:
        return "xyz".index(self.axis)


@dataclass(frozen=True)
class Sampling:
    moves: tuple[str, ...]
    tempering: bool
    precision: str
    multicanonical: Multicanonical | None = None
    two_states: bool = False
    equal_work: bool = False
    surrogate: bool = False
    far_pairs: bool = False
    triplets: bool = False


@dataclass(frozen=True)
class Run:
    equilibration: int
    sweeps: int
    target_error: dict[str, float] | None  # by observable
    block: int | None  # None: automatic
    seed: int | None  # None until the first launch draws one
    walltime: float | None
    checkpoint_every: float
    hdf5: str


@dataclass(frozen=True)
class Histograms:
    bins: int
    radius: float
    waves: int
    wavenumber: float
    orbitals: tuple[float, float] | None = None  # their finest detail, and their range
    profile: tuple[float, float] | None = None  # its range


@dataclass(frozen=True)
class Task:
    """One point of a scan, or one repeat of a job. `siblings` is the range of all its indices.

    In a search for the time step, that is the range so far, and `tolerance` says when to end it.
    """

    index: int
    parameters: dict[str, Any]
    siblings: tuple[int, int, int]
    tolerance: float | None = None

    @property
    def step_keys(self) -> set[str]:
        """The scanned keys that set the time step."""
        return set(self.parameters) & {"path.slices", "path.modes", "path.time_step"}

    def __str__(self) -> str:
        return ", ".join(f"{key} = {value}" for key, value in self.parameters.items())


@dataclass(frozen=True)
class Job:
    units: str
    system: System
    temperatures: tuple[float, ...]  # for a ground state, one over the whole time of its paths
    replicas: int | None  # None until the first launch counts its ranks
    path: Discretisation
    sampling: Sampling
    run: Run
    measure: tuple[str, ...]
    histograms: Histograms
    scales: Scales = field(compare=False, repr=False)  # follows from the rest
    task: Task | None = None
    ladder_is_open: bool = False  # the temperatures are its two ends, until a launch places it

    @property
    def is_ground_state(self) -> bool:
        return isinstance(self.path, Projection)

    @property
    def stated_temperatures(self) -> tuple[float, ...]:
        """Those of the job file and of the results."""
        return (0.0,) if self.is_ground_state else self.temperatures

    def rate(self, temperature: float) -> float:
        """One over the time step, at a stated temperature."""
        return self.path.slices * (temperature or self.temperatures[0])

    @cached_property
    def extent(self) -> float:
        """A distance from the centre that hardly any particle exceeds."""
        system, scales, hottest = self.system, self.scales, self.temperatures[-1]
        if system.box:
            return min(system.box.sides) / 2
        radii = []
        if wall := system.confinement:
            barrier = 20 * hottest + 100 * scales.diffusion / wall.radius**2
            radii.append(wall.radius * max(1, barrier / wall.strength) ** (1 / wall.power))
        if scales.omega:
            radii.append(scales.cluster_radius + 5.5 * scales.trap_width(hottest))
        if scales.external and not (wall and scales.on_surface):
            radii.append(scales.external.extent)
        if scales.holds_together:
            reaches = (each.reach for each in scales.interactions.values())
            radii.append(scales.cluster_radius + 0.7 * max(filter(math.isfinite, reaches)))
        elif scales.centred:
            radii.append(scales.confinement_radius)
        unbounded = 3 * (scales.cluster_radius + scales.thermal_length(hottest))
        return float(min(radii, default=unbounded))

    @property
    def asks_for_weights(self) -> bool:
        """Whether it has weights because of what it asked for, and not by a default."""
        return bool(self.system.has_sign or self.sampling.multicanonical)

    @property
    def reweights(self) -> bool:
        """Whether each measurement has a weight, by whose mean all others are divided."""
        sampling = self.sampling
        by_default = sampling.equal_work or (sampling.two_states and not self.tempers)
        return self.asks_for_weights or by_default or sampling.triplets

    @cached_property
    def wells_by_kind(self) -> list[dict[str, Wells]]:
        axes, hottest = self.scales.open_axes, self.temperatures[-1]
        return [find_wells(e, axes, hottest) if e and axes else {} for e in self.scales.externals]

    @cached_property
    def wells(self) -> dict[str, Wells]:
        """Along each coordinate, those of the kind that has the highest barrier."""
        named = [each for own in self.wells_by_kind for each in own.items()]
        highest = dict(sorted(named, key=lambda each: each[1].height))
        return {name: highest[name] for name, _ in named}

    @property
    def lid(self) -> Confinement | None:
        """A film's confinement, which stands still across the open axes."""
        return self.system.confinement if self.system.box else None

    @property
    def has_curves(self) -> bool:
        return bool(set(self.measure) - {"paths"}) or self.sampling.two_states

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

    def cutoff_of(self, interaction: Interaction) -> float | None:
        """Hard spheres have no potential to cut off, and their action reaches as far as it can."""
        if self.sampling.far_pairs:
            return near_cutoff(self.scales)
        box = self.system.box
        return min(box.sides) / 2 if box and interaction.hard_core else self.system.cutoff

    def to_dict(self, with_tables: bool = False) -> dict[str, Any]:
        """The job as a job file would spell it; `with_tables`, with its files' points too."""
        keys = {each.name: getattr(self, each.name) for each in fields(self)}
        del keys["task"], keys["scales"], keys["ladder_is_open"]
        keys["system"], keys["temperatures"] = self.system.to_keys(), self.stated_temperatures
        job: dict[str, Any] = _plain(keys, () if with_tables else ("points",))
        if self.ladder_is_open:
            job["temperatures"] = dict(
                zip(("from", "to", "count"), (*self.temperatures, "auto"), strict=True)
            )
        job["replicas"] = self.replicas or "auto"
        job["path"].update(job["path"].pop("parameters"))
        job["sampling"]["multicanonical"] = job["sampling"]["multicanonical"] or False
        job["run"]["block"] = self.run.block or "auto"
        for key in ("walltime", "checkpoint_every"):
            job["run"][key] = job["run"][key] and f"{job['run'][key]:.12g}s"
        for section in ("run", "histograms"):
            job[section] = {key: value for key, value in job[section].items() if value is not None}
        return job


def _plain(value: Any, unless_file: tuple[str, ...] = ()) -> Any:
    """A copy made of dicts and lists. Keys in `unless_file` are left out beside a `file`."""
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        hidden = unless_file if "file" in value else ()
        return {k: _plain(item, unless_file) for k, item in value.items() if k not in hidden}
    if isinstance(value, tuple | list):
        return [_plain(item, unless_file) for item in value]
    return value
