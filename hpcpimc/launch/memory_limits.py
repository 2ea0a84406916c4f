"""The limits on the memory of this process: its machine's, its cgroups' and its allocation's."""

import os
import socket
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MEMBERSHIP, CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class Limit(NamedTuple):
    """Ranks that report the same one share it."""

    host: str
    owner: str
    size: int  # in bytes


def memory_limits() -> list[Limit]:
    machine = "the machine", os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    found = dict.fromkeys([machine, *_of_cgroups(), *_of_allocation()])
    return [Limit(socket.gethostname(), *each) for each in found]


def _of_cgroups() -> Iterator[tuple[str, int]]:
    """In version 1 or 2. A batch system limits a group above that of the process."""
    with suppress(OSError, ValueError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            for group in (Path(name), *Path(name).parents):
                with suppress(OSError, ValueError):  # it is hidden, or `max`
                    folder = CGROUPS / controllers / group.relative_to("/")
                    yield f"the cgroup {group}", int((folder / file).read_text())


def _of_allocation() -> Iterator[tuple[str, int]]:
    def number(name: str) -> int:
        text = os.environ.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    # Beside its own, a job may have inherited the other kind.
    if size := max(number("MEM_PER_NODE"), number("MEM_PER_CPU") * number("CPUS_ON_NODE")):
        yield "the SLURM allocation", size * 2**20
