"""What a stored file says about its run, as attributes of the HDF5 root."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

import h5py

from hpcpimc.errors import StorageError
from hpcpimc.job.spec import Job, Task
from hpcpimc.reader.requests import stored_job
from hpcpimc.storage.seconds import Seconds
from hpcpimc.version import __version__

FORMAT = 2
NO_SECONDS = Seconds()
UNITS = {
    "physical": "energy and temperature: K; length: angstrom; mass: u; heat capacity: k_B",
    "reduced": "reduced: hbar = k_B = 1",
}


@dataclass(frozen=True)
class Header:
    job: Job
    columns: dict[str, dict[str, int]]  # of scalars and curves: in order, names and widths
    state: str = "running"
    sweep: int = 0  # sweeps made by each walker, equilibration included
    segments: int = 0  # files of blocks in the checkpoint
    seconds: Seconds = NO_SECONDS
    version: str = __version__

    @property
    def measured(self) -> int:
        return max(0, self.sweep - self.job.run.equilibration)

    def attributes(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "program": "hpcpimc",
            "version": self.version,
            "units": UNITS[self.job.units],
            "job": json.dumps(self.job.to_dict(with_tables=True)),
            "task": json.dumps(self.job.task and asdict(self.job.task)),
            "columns": json.dumps(self.columns),
            "state": self.state,
            "sweep": self.sweep,
            "segments": self.segments,
            **{name: float(each) for name, each in self.seconds._asdict().items()},
        }

    @classmethod
    def read(cls, file: h5py.File) -> "Header":
        stored: dict[str, Any] = dict(file.attrs)
        stored |= {key: text.decode() for key, text in stored.items() if isinstance(text, bytes)}
        if stored["format"] > FORMAT:
            raise StorageError(
                f"this run is in format {stored['format']}, from hpcpimc {stored['version']}. "
                "Upgrade hpcpimc to read it."
            )
        task = json.loads(stored["task"])
        return cls(
            job=replace(
                stored_job(json.loads(stored["job"])),
                task=task and Task(**task | {"siblings": tuple(task["siblings"])}),
            ),
            columns=json.loads(stored["columns"]),
            state=stored["state"],
            sweep=int(stored["sweep"]),
            segments=int(stored["segments"]),
            seconds=Seconds(*(float(stored.get(name, 0)) for name in Seconds._fields)),
            version=stored["version"],
        )
