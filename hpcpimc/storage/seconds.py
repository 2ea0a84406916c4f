"""The time that a run has taken."""

from typing import NamedTuple


class Seconds(NamedTuple):
    """Sums over all ranks and launches. Their names are those of a stored file's attributes."""

    cpu_seconds_equilibration: float = 0
    cpu_seconds_production: float = 0
    wall_seconds_production: float = 0
    wall_seconds_waiting: float = 0  # of that
    ladder_seconds_working: float = 0
    ladder_seconds_in_all: float = 0  # with the waits that a rank for each walker would have
