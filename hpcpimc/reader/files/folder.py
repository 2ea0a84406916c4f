"""The files that a job names, and what was made of them."""

from dataclasses import dataclass, field
from pathlib import Path

from hpcpimc.reader.files.text import user_path


@dataclass(frozen=True)
class Folder:
    """Names are relative to `path`. Readers add the `notes` and `warnings` that a launch prints."""

    path: Path
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def file(self, name: str) -> Path:
        return self.path / user_path(name)
