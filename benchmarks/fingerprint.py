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


def contents(path: Path) -> dict[str, Any]:
    """Each dataset of an HDF5 file: the numbers of a measurement, or else a hash of its bytes."""
    found = {}

    def add(name: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or name.endswith(OF_ALL_SCALARS):
            return
        if path.name == "results.h5" and name.startswith(("scalars/", "curves/")):
            found[name] = item[()].ravel().tolist()
        else:
            found[name] = hashlib.sha256(item[()].tobytes()).hexdigest()

    with h5py.File(path) as file:
        file.visititems(add)
    return found


def with_fluctuations(found: dict[str, Any]) -> dict[str, Any]:
    """The first release takes no heat capacity from the slope of the energy."""
    fluctuations = found.get("heat_capacity_fluctuations")
    return found if fluctuations is None else found | {"heat_capacity": fluctuations}


def fingerprint(name: str, job: dict[str, Any]) -> dict[str, Any]:
    results: Any = hpcpimc.run(job, name)
    runs = [point.pooled for point in results.points] if hasattr(results, "points") else [results]
    files = sorted([*Path(name).rglob("results.h5"), *Path(name).rglob("state.h5")])
    stored = {f"{path}/{key}": each for path in files for key, each in contents(path).items()}
    return stored | {
        f"{index}/{at.temperature}/{key}/{part}": [getattr(each, part)]
        for index, run in enumerate(runs)
        for at in run.results
        for key, each in with_fluctuations(at.observables).items()
        for part in ("mean", "error", "tau_int")
    }


if __name__ == "__main__":
    print(json.dumps({name: fingerprint(name, job) for name, job in json.load(sys.stdin).items()}))
