"""Which moves a job makes, their first settings, and how equilibration tunes them.

Tuning reads counts and never a clock, so that runs are reproducible.
"""

import math
from dataclasses import dataclass

from hpcpimc.job.spec import Job
from hpcpimc.kernels.move import Move
from hpcpimc.kernels.moves.bisection import Bisection
from hpcpimc.kernels.moves.modes import Exchange, Modes
from hpcpimc.kernels.moves.multigrid import Local, VCycle, WCycle
from hpcpimc.kernels.moves.shift import CycleShift, Leap, SystemShift
from hpcpimc.kernels.moves.staging import Staging
from hpcpimc.kernels.moves.worm import Worm
from hpcpimc.simulation.rung import Rung

STAGING_ACCEPTANCE = 0.45
SHIFT_ACCEPTANCE = 0.35
LOCAL_ACCEPTANCE = 0.4
WORM_LENGTH = 1.25  # over that of a piece that staging redraws
LEAPS = 0.15  # for each particle and sweep
REDRAWING = ("staging", "bisection")
RING_COUNTS = ("ring_tried", "ring_accepted")
STEPPING = ("local", "multigrid-v", "multigrid-w", "exchange")


def moves_of(job: Job) -> dict[str, tuple[type[Move], int]]:
    """Each move by its name, with the kind of particle that it moves.

    The worm must follow the moves that take labels in turn: until `Paths.relabel`, its swaps
    leave labels that depend on positions.
    """
    chosen, system = job.sampling.moves, job.system
    several = "shift" in chosen and system.count > 1
    moves: dict[str, tuple[type[Move], int]] = {}
    for kind, suffix in enumerate(system.suffixes):
        listed: dict[str, tuple[type[Move], bool]] = {
            "staging": (Staging, "staging" in chosen),
            "bisection": (Bisection, "bisection" in chosen),
            "local": (Local, "local" in chosen),
            "multigrid-v": (VCycle, "multigrid-v" in chosen),
            "multigrid-w": (WCycle, "multigrid-w" in chosen),
            **dict.fromkeys(_octaves(job), (Modes, True)),
            "shift": (CycleShift, "shift" in chosen),
            "leap": (Leap, several and bool(system.pair_potentials) and not system.box),
            "system_shift": (SystemShift, several and bool(system.external_potential) and not kind),
            "worm": (Worm, "worm" in chosen and kind in job.worm_kinds),
            "exchange": (Exchange, "exchange" in chosen and kind in job.worm_kinds),
        }
        moves |= {name + suffix: (move, kind) for name, (move, wanted) in listed.items() if wanted}
    return moves


def _octaves(job: Job) -> dict[str, int]:
    """The moves of a Fourier path's modes, and the first mode of each."""
    return {f"modes_{2**n}": 2**n for n in range(job.path.modes.bit_length())}


@dataclass
class Tuner:
    """Sets the moves of one kind of particle, at whichever temperature `rung` holds."""

    job: Job
    rung: Rung
    kind: int

    def __post_init__(self) -> None:
        self._suffix = self.job.system.suffixes[self.kind]
        self._count = self.job.scales.counts[self.kind]

    def begin(self, temperature: float) -> None:
        scales, layers = self.job.scales, self.job.path.layers
        quantumness = scales.frequency / temperature
        step = scales.thermal_length(temperature) / max(quantumness, 1e-3)
        links = max(2, min(layers, 4 * layers / max(quantumness, 1)))
        for name in REDRAWING:
            self._set(f"{name}/links", links)
        for name in STEPPING:
            self._set(f"{name}/step", scales.thermal_length(temperature) / math.sqrt(layers))
            self._set(f"{name}/ring_step", min(step, self.job.extent))
        for name, first in _octaves(self.job).items():
            self._set(f"{name}/first", first)
            self._set(f"{name}/step", min(1, math.sqrt(first) / max(quantumness, 1)))
        self._set("shift/step", min(step, self.job.extent))
        self._set("system_shift/step", step)
        self._set("system_shift/attempts", 0.2)
        self._set("leap/step", self.job.extent / 3)
        self._set("worm/weight", 0.3)
        self._set("worm/attempts", 1)
        self._follow(links, WORM_LENGTH)

    def adapt(self, sweeps: int, done: int) -> None:
        """Adjust to the counts of the last `sweeps`, more gently the more have been `done`."""
        gain = math.sqrt(sweeps / done)
        layers, extent = self.job.path.layers, self.job.extent
        for name in ("shift", "system_shift"):
            self._steer(name, "step", SHIFT_ACCEPTANCE, gain, 0, extent)
        for name in STEPPING:
            self._steer(name, "step", LOCAL_ACCEPTANCE, gain, 0, extent)
            self._steer(name, "ring_step", SHIFT_ACCEPTANCE, gain, 0, extent, RING_COUNTS)
        for name in _octaves(self.job):
            self._steer(name, "step", SHIFT_ACCEPTANCE, gain, 0, 1)
        lengths = [
            self._steer(name, "links", STAGING_ACCEPTANCE, gain, 2, max(2, layers))
            for name in REDRAWING
        ]
        links = max(lengths) or self._steer(
            "worm", "links", STAGING_ACCEPTANCE, gain, min(2, layers), layers, ("cuts", "openings")
        )
        self._follow(links or layers, WORM_LENGTH if max(lengths) else 1)
        if self._has("worm"):
            self._adapt_worm(sweeps, gain)

    def worm_budget(self) -> float:
        """The worm's steps in a sweep: one for each piece of path that is as long as the worm.

        Where many particles exchange freely it is up to five, since their permutation is then the
        slowest thing to change.
        """
        pieces = self.job.path.layers / self._get("worm/links")
        swaps = self._get("worm/swaps_accepted") / max(self._get("worm/swaps_tried"), 1)
        many, freely = max(0, min((self._count - 8) / 16, 1)), min(swaps / 0.08, 1)
        return self._count * pieces * (1 + 4 * many * freely)

    def _follow(self, links: float, worm_length: float) -> None:
        """A path of many pieces is caged by its neighbours, and gains little from shifts."""
        shifts = self._count * (1 if self.job.path.modes else min(1, links / self.job.path.layers))
        self._set("shift/attempts", shifts)
        self._set("leap/attempts", LEAPS * self._count)
        self._set("worm/links", min(worm_length * links, self.job.path.layers))

    def _adapt_worm(self, sweeps: int, gain: float) -> None:
        """Weigh the worm so that half of the cuts pass, and hold its steps to a budget."""
        attempts = self._get("worm/closed_steps")
        if attempts:
            excess = self._get("worm/cuts") / attempts - 0.5
            self._set("worm/weight", self._get("worm/weight") * math.exp(-2 * gain * excess))
        spent = (attempts + self._get("worm/open_steps")) / (sweeps * self.worm_budget())
        # Excursions are heavy-tailed, so 1 / attempts is a running mean, weighted by the square of
        # the sweep. The limit keeps one giant from starving the worm for good.
        growth = 1 + min(3 * gain**2, 0.7) * (spent - 1)
        self._set("worm/attempts", self._get("worm/attempts") / min(growth, 3))

    def _steer(
        self,
        move: str,
        setting: str,
        target: float,
        gain: float,
        least: float,
        most: float,
        counts: tuple[str, str] = ("tried", "accepted"),
    ) -> float:
        """Enlarge the move if it is accepted more often than `target`, and else shrink it.

        Returns the new value, or 0 if the job has no such setting.
        """
        if self._field(f"{move}/{setting}") not in self.rung.fields:
            return 0
        value, tried, accepted = (self._get(f"{move}/{name}") for name in (setting, *counts))
        if tried:
            value = max(least, min(most, value * math.exp(2 * gain * (accepted / tried - target))))
        self._set(f"{move}/{setting}", value)
        return value

    def _get(self, name: str) -> float:
        return float(self.rung.fields[self._field(name)])

    def _set(self, name: str, value: float) -> None:
        """Settings of moves that the job does not make are ignored."""
        if self._field(name) in self.rung.fields:
            self.rung.fields[self._field(name)][...] = value

    def _has(self, move: str) -> bool:
        return move + self._suffix in self.rung.settings

    def _field(self, name: str) -> str:
        return "moves/" + name.replace("/", f"{self._suffix}/")
