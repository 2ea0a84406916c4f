"""Runs the jobs given as JSON, by name, and prints as JSON all that they computed.

It uses only the public interface, so the Python of any release can run it.
"""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import h5py

import hpcpimc

OF_ALL_SCALARS = "checksum", "products", "sums/scalars"  # which a new scalar changes


def digests(path: Path) -> dict[str, str]:
    """A hash of the bytes of each dataset in an HDF5 file."""
    found = {}

    def add(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.endswith(OF_ALL_SCALARS):
            found[name] = hashlib.sha256(item[()].tobytes()).hexdigest()

    with h5py.File(path) as file:
        file.visititems(add)
    return found


def with_fluctuations(found: dict[str, Any]) -> dict[str, Any]:
    """The first release takes no heat capacity from the slope of the energy."""
    return found | {
        "heat_capacity": found.get("heat_capacity_fluctuations", found["heat_capacity"])
    }


def fingerprint(name: str, job: dict[str, Any]) -> dict[str, str]:
    results: Any = hpcpimc.run(job, name)
    runs = [point.pooled for point in results.points] if hasattr(results, "points") else [results]
    files = sorted([*Path(name).rglob("results.h5"), *Path(name).rglob("state.h5")])
    stored = {f"{path}/{key}": each for path in files for key, each in digests(path).items()}
    return stored | {
        f"{index}/{at.temperature}/{key}": f"{each.mean!r} {each.error!r} {each.tau_int:.9g}"
        for index, run in enumerate(runs)
        for at in run.results
        for key, each in with_fluctuations(at.observables).items()
    }


if __name__ == "__main__":
    print(json.dumps({name: fingerprint(name, job) for name, job in json.load(sys.stdin).items()}))
