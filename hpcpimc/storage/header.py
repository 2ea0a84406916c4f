"""What a stored file says about its run, as attributes of the HDF5 root."""

import json
from dataclasses import dataclass

import h5py

from hpcpimc import __version__
from hpcpimc.errors import StorageError
from hpcpimc.job.reader import stored_job
from hpcpimc.job.spec import Job

FORMAT = 1
UNITS = {
    "physical": "energy and temperature: K; length: angstrom; mass: u; heat capacity: k_B",
    "reduced": "reduced: hbar = k_B = 1",
}


@dataclass(frozen=True)
class Header:
    job: Job
    columns: dict[str, int]  # the raw measurements in their stored order, and each one's width
    state: str = "running"
    sweep: int = 0  # sweeps made by each walker, equilibration included
    segments: int = 0  # files of blocks in the checkpoint
    cpu_equilibration: float = 0
    cpu_production: float = 0
    version: str = __version__

    @property
    def measured(self) -> int:
        return max(0, self.sweep - self.job.run.equilibration)

    def write(self, file: h5py.File) -> None:
        file.attrs.update(
            format=FORMAT,
            program="hpcpimc",
            version=self.version,
            units=UNITS[self.job.units],
            job=json.dumps(self.job.to_dict()),
            columns=json.dumps(list(self.columns.items())),
            state=self.state,
            sweep=self.sweep,
            segments=self.segments,
            cpu_seconds_equilibration=self.cpu_equilibration,
            cpu_seconds_production=self.cpu_production,
        )

    @classmethod
    def read(cls, file: h5py.File) -> "Header":
        attributes = file.attrs
        if attributes["format"] > FORMAT:
            raise StorageError(
                f"this run is in format {attributes['format']}, from hpcpimc "
                f"{attributes['version']}. Upgrade hpcpimc to read it."
            )
        return cls(
            job=stored_job(json.loads(attributes["job"])),
            columns=dict(json.loads(attributes["columns"])),
            state=attributes["state"],
            sweep=int(attributes["sweep"]),
            segments=int(attributes["segments"]),
            cpu_equilibration=float(attributes["cpu_seconds_equilibration"]),
            cpu_production=float(attributes["cpu_seconds_production"]),
            version=attributes["version"],
        )
