"""Where stored blocks begin and end.

Automatic blocks start at 10 sweeps and double in length whenever the run does, so that it
always merges into 256 to 512 equal blocks. The schedule does not depend on `run.sweeps`,
and so an extended run stores exactly what an uninterrupted one would.
"""

SHORTEST = 10
MOST_EQUAL = 512


def block_length(sweep: int, block: int | None) -> int:
    """The length of the block that holds the measured sweep of that index."""
    return block or SHORTEST << (sweep // (SHORTEST * MOST_EQUAL)).bit_length()


def block_end(sweep: int, block: int | None) -> int:
    """The number of measured sweeps at which that block is complete."""
    length = block_length(sweep, block)
    return (sweep // length + 1) * length


def block_count(sweeps: int, block: int | None) -> int:
    """The number of blocks that so many measured sweeps complete."""
    length = block_length(sweeps, block)
    doublings = 0 if block else (length // SHORTEST).bit_length() - 1
    return sweeps // length + doublings * MOST_EQUAL // 2
