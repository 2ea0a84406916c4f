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

TIMED = ("cpu_seconds", "balance", "waiting")


def digests(path: Path) -> dict[str, str]:
    """A hash of the bytes of each dataset in an HDF5 file."""
    found = {}

    def add(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            found[name] = hashlib.sha256(item[()].tobytes()).hexdigest()

    with h5py.File(path) as file:
        file.visititems(add)
    return found


def fingerprint(name: str, job: dict[str, Any]) -> dict[str, Any]:
    results = hpcpimc.run(job, name)
    files = sorted([*Path(name).rglob("results.h5"), *Path(name).rglob("state.h5")])
    timeless = json.loads(
        results.to_json(),
        object_pairs_hook=lambda pairs: [each for each in pairs if each[0] not in TIMED],
    )
    return {
        "summary": timeless,
        "files": {str(path): digests(path) for path in files},
        "words": [results.verdict(), results.methods(), results.plot_names()],
    }


if __name__ == "__main__":
    print(json.dumps({name: fingerprint(name, job) for name, job in json.load(sys.stdin).items()}))
