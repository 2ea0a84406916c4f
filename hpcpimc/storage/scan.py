"""A directory of tasks. Each knows its siblings, so the tasks share no file."""

import re
from pathlib import Path


def task_directory(root: Path, index: int) -> Path:
    return root / f"task-{index:04}"


def find_tasks(root: Path) -> list[Path]:
    """The task directories in `root`, in order."""
    found = (each for each in root.glob("task-*") if re.fullmatch(r"task-\d{4,}", each.name))
    return sorted(filter(Path.is_dir, found), key=lambda each: int(each.name[5:]))
