"""pair_product.h5: the tables that a run was started with, so that it resumes to the bit."""

from collections import defaultdict
from pathlib import Path

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.table import LinkTable, Tables
from hpcpimc.storage.files import DamagedError, open_hdf5, partial_hdf5, publish, read_arrays


def write_tables(path: Path, tables: Tables) -> None:
    with partial_hdf5(path) as file:
        for (level, a, b), table in tables.items():
            for name, array in table.to_arrays().items():
                file.create_dataset(f"{level}/{a}-{b}/{name}", data=array[None], fletcher32=True)
    publish(path)


def read_tables(path: Path) -> Tables:
    """None of them, if the file is missing or damaged: they can be computed again."""
    try:
        with open_hdf5(path) as file:
            arrays = read_arrays(file)
    except (FileNotFoundError, DamagedError):
        return {}
    groups: dict[tuple[int, int, int], dict[str, Array]] = defaultdict(dict)
    for key, array in arrays.items():
        level, kinds, name = key.split("/")
        a, b = map(int, kinds.split("-"))
        groups[int(level), a, b][name] = array[0]
    return {slot: LinkTable.from_arrays(group) for slot, group in groups.items()}
