"""The jobs that are measured."""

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

# The same systems for DelMaestroGroup/pimc.
PEER = "-I aziz --canonical --gaussian_window_width 0.25 --no_save_state -e energy -e virial"
PEER_DROP = (
    f"{PEER} -T 1 -N 20 -L 40 -P 160 -X harmonic --omega 0.5 -l 19.9 -M 32 -C 0.4 -u -2 -E 5000"
)
PEER_BULK = (
    f"{PEER} -T 2 -N 64 -n 0.02191 -P 80 -X free -l 7.14 -M 16 -C 0.08 -u -7 -E 1000 "
    "-e 'superfluid fraction'"
)

HYDROGEN: dict[str, Any] = {
    "system": {"particles": [{"species": "H2", "count": 13}]},
    "path": {"action": "chin"},
}
