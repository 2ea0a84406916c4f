"""Questions to SLURM's controller. Where it is absent or slow, each has a safe answer."""

import re
import subprocess

DEFAULT_ARRAY_SIZE = 1001  # SLURM's own


def ask(*command: str) -> str:
    """What the command prints, or nothing if it fails."""
    try:
        quiet = subprocess.DEVNULL
        answer = subprocess.check_output(command, stdin=quiet, stderr=quiet, text=True, timeout=10)
    except (OSError, subprocess.SubprocessError):
        return ""
    return answer.strip()


def largest_array() -> int:
    """The most elements of an array whose indices start at 0. It is 0 if arrays are turned off."""
    settings = ask("scontrol", "show", "config")
    size = re.search(r"^MaxArraySize\s*=\s*(\d+)", settings, re.MULTILINE)
    tasks = re.findall(r"\bmax_array_tasks=(\d+)", settings)
    return min([int(size[1]) if size else DEFAULT_ARRAY_SIZE, *map(int, tasks)])


def counts_memory() -> bool:
    """Nodes whose memory is not configured have 1 MB, and refuse any request for more."""
    return set(ask("sinfo", "--noheader", "--format=%m").split()) != {"1"}
