"""Pair-product tables that earlier runs computed. A cache that fails only costs their time.

Only rank 0 uses it, so the others need no HDF5.
"""

import hashlib
import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from hpcpimc.errors import StorageError
from hpcpimc.job.spec import Job
from hpcpimc.kernels.vector.processor import instruction_sets
from hpcpimc.model.pair_product.table import LinkTable, Slot
from hpcpimc.sampling.link_tables import Outcomes, problem_of
from hpcpimc.storage.link_tables import read_tables, write_tables

MOST_FILES = 500  # of about 60 kB
SOURCES = "model/pair_product/*.py", "model/spline.py", "sampling/link_tables.py"
ONLY = 0, 0, 0  # the slot of a file's one table


def cached_tables(job: Job, wanted: Iterable[Slot]) -> Outcomes:
    """Those of the wanted tables that the cache has."""
    found: Outcomes = {}
    if not (folder := _folder()):
        return found
    for slot in wanted:
        with suppress(StorageError, OSError, KeyError, ValueError):
            found[slot] = read_tables(_path(folder, job, slot))[ONLY]
    return found


def keep_tables(job: Job, computed: Outcomes) -> None:
    folder = _folder()
    for slot, table in computed.items():
        if folder and isinstance(table, LinkTable):
            with suppress(StorageError, OSError):
                _store(_path(folder, job, slot), table)


def _folder() -> Path | None:
    chosen = os.environ.get("HPCPIMC_CACHE", "")
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if chosen == "none" or not (chosen or usual.is_absolute()):
        return None
    return Path(chosen or usual / "hpcpimc", "tables")


def _path(folder: Path, job: Job, slot: Slot) -> Path:
    return folder / f"pair-{_key(job, slot)}.h5"


def _store(path: Path, table: LinkTable) -> None:
    """Other jobs may be storing the same table, so it is written under a name of its own."""
    path.parent.mkdir(parents=True, exist_ok=True)
    own = path.with_stem(f"pair-{secrets.token_hex(8)}")
    write_tables(own, {ONLY: table})
    own.replace(path)
    for old in sorted(path.parent.glob("pair-*.h5"), key=os.path.getmtime)[:-MOST_FILES]:
        old.unlink()


def _key(job: Job, slot: Slot) -> str:
    """A potential counts both by what the job says of it, and by its values."""
    pair, *rest = problem_of(job, slot)
    described = job.system.potential_of(slot[1:])
    digest = hashlib.sha256(PROGRAM)
    digest.update(repr((described, replace(pair, potential=abs), rest)).encode())
    with np.errstate(all="ignore"):
        digest.update(pair.potential(pair.size * np.geomspace(1e-3, 1e3, 4001)).tobytes())
    return digest.hexdigest()[:32]


def _program() -> bytes:
    """The code that computes a table, and what may change its last bits."""
    package = Path(__file__).parents[1]
    files = sorted(file for pattern in SOURCES for file in package.glob(pattern))
    setting = np.__version__, os.uname().machine, instruction_sets()
    return b"".join([repr(setting).encode(), *(file.read_bytes() for file in files)])


PROGRAM = _program()  # read now, since an upgrade may replace the files while this code runs on
