"""Parts of a run, as records of their own."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.storage.record import Record


def without_start(record: Record, blocks: int) -> Record:
    """The record as if it began so many blocks of scalars later. Curves lose whole blocks too."""
    sweeps = record.arrays["block_sweeps/scalars"][:blocks].sum()
    return _part(record, lambda each: slice(min(math.ceil(sweeps / each[0]), len(each) - 1), None))


def first_half(record: Record) -> Record:
    half = _part(record, lambda lengths: slice(max(1, len(lengths) // 2)))
    sweep = record.header.job.run.equilibration + int(half.arrays["block_sweeps/scalars"].sum())
    return replace(half, header=replace(record.header, sweep=sweep))


def _part(record: Record, choose: Callable[[Array], slice]) -> Record:
    """`choose` picks blocks, given their lengths."""
    arrays = dict(record.arrays)
    for kind, lengths in record.group("block_sweeps").items():
        kept = choose(lengths)
        arrays[f"block_sweeps/{kind}"] = lengths[kept]
        arrays |= {f"{kind}/{name}": each[:, :, kept] for name, each in record.group(kind).items()}
    part = replace(record, arrays=arrays)
    # Only sums over the whole run are stored, so the scatter within blocks stays that of all.
    arrays["products"] = arrays["products"] - _block_products(record) + _block_products(part)
    return part


def _block_products(record: Record) -> Array:
    """The means of the products of block means, as [replica, temperature, scalar, scalar]."""
    scalars = [record.arrays[f"scalars/{name}"] for name in record.header.columns["scalars"]]
    shares = record.arrays["block_sweeps/scalars"] / record.arrays["block_sweeps/scalars"].sum()
    products = np.empty_like(record.arrays["products"])
    for walker in np.ndindex(products.shape[:2]):
        blocks = np.array([each[walker] for each in scalars])
        products[walker] = (blocks * shares) @ blocks.T
    return products
