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

# The same system for DelMaestroGroup/pimc.
PEER_DROP = (
    "-T 1 -N 20 -L 40 -P 160 -I aziz -X harmonic --omega 0.5 -l 19.9 -M 32 -C 0.4 -u -2 "
    "--canonical --gaussian_window_width 0.25 -e energy -e virial"
)

HYDROGEN: dict[str, Any] = {
    "system": {"particles": [{"species": "H2", "count": 13}]},
    "path": {"action": "chin"},
}
