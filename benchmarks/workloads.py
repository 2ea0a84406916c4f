"""The jobs that are measured."""

from dataclasses import dataclass, field
from typing import Any

# 54 Chin slices are 162 beads, for the peer's 160.
DROP: dict[str, Any] = {
    "system": {
        "particles": [{"species": "He4", "count": 20}],
        "pair_potential": "aziz-1979",
        "external_potential": {"type": "harmonic", "omega": 0.5},
    },
    "temperatures": 1.0,
    "path": {"action": "chin", "slices": 54},
}


def cluster(species: str, count: int, temperatures: object) -> dict[str, Any]:
    system = {"particles": [{"species": species, "count": count}]}
    return {"system": system, "temperatures": temperatures}


def liquid(count: int, **box: float) -> dict[str, Any]:
    """Helium at 2 K and its vapour pressure."""
    system = {
        "particles": [{"species": "He4", "count": count}],
        "pair_potential": "aziz-1979",
        "box": {"density": 0.02191, **box},
    }
    return {"system": system, "temperatures": 2.0}


# 81 beads, for the peer's 80.
BULK = liquid(64) | {"path": {"action": "chin", "slices": 27}}


@dataclass(frozen=True)
class Workload:
    """A job, and the same system for DelMaestroGroup/pimc with its best moves and virial window."""

    job: dict[str, Any]
    beads: int  # for a bias under 0.05 K: see `peer_bias`
    options: str
    path: dict[str, Any] = field(default_factory=dict)  # ours, for as small a bias
    replicas: int = 1  # ours; each keeps at most 512 blocks, and a precise cost may need more


PEER = "-I aziz --canonical --gaussian_window_width 0.25 -C 0.4 --no_save_state --staging"
WORKLOADS = {
    "drop": Workload(
        DROP,
        320,
        f"{PEER} -T 1 -N 20 -L 40 -X harmonic --omega 0.5 -l 19.9 -u -2 -M 48 -V 24",
        {"action": "pair-product", "time_step": 1 / 40},
    ),
    "bulk": Workload(
        BULK,
        272,
        f"{PEER} -T 2 -N 64 -n 0.02191 -X free -l 7.14 -u -7 -M 40 -V 40",
        replicas=8,
    ),
}

WALL = {"radius": 6, "density": 0.078, "epsilon": 10.22, "sigma": 2.628}
PORE = Workload(
    {
        "system": {
            "particles": [{"species": "He4", "count": 30}],
            "pair_potential": "aziz-1979",
            "external_potential": {"type": "cylinder", **WALL},
            "box": {"lengths": [12, 12, 20], "periodic": ["z"]},
        },
        "temperatures": 2.0,
    },
    160,
    f"{PEER} -T 2 -N 30 -b cylinder -r 6 --Lx 12 --Ly 12 --Lz 20 -X lj_tube -l 10 "
    + "-u -20 -M 26 -V 26 "
    + " ".join(f"--lj_cyl_{key} {WALL[key]}" for key in ("density", "epsilon", "sigma")),
)

HYDROGEN: dict[str, Any] = {
    "system": {"particles": [{"species": "H2", "count": 13}]},
    "path": {"action": "chin"},
}
