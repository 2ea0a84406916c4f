"""Fills in the defaults of a job's `sampling`, and refuses what would not reach every path."""

from dataclasses import replace

from hpcpimc.job import schema, spec
from hpcpimc.job.document import Problem
from hpcpimc.job.quantities import rounded
from hpcpimc.job.schema import BEAD_MOVES, FOURIER_MOVES

MOVES = ("sampling", "moves")
UMBRELLA = ("sampling", "multicanonical")


def resolve_sampling(given: schema.Sampling, job: spec.Job) -> spec.Sampling:
    shaper, permuter = ("modes", "exchange") if job.path.modes else ("staging", "worm")
    moves = {"shift", shaper, *[permuter] * bool(job.worm_kinds)}
    if given.moves is not None:
        moves = set(given.moves)
        _check_shapes(moves, job)
        _check_permutations(moves, permuter, job)
    umbrella = _multicanonical(given.multicanonical, job) if given.multicanonical else None
    return replace(job.sampling, moves=tuple(sorted(moves)), multicanonical=umbrella)


def _check_shapes(moves: set[str], job: spec.Job) -> None:
    if job.path.modes:
        if foreign := sorted(moves & {*BEAD_MOVES, "worm"}):
            raise Problem(
                MOVES,
                f"{foreign[0]} moves free beads, but those of a Fourier path follow its modes. "
                f"Choose from shift, {', '.join(FOURIER_MOVES)}.",
            )
        needed = sorted({"modes", "shift"} - moves)
    elif foreign := sorted(moves & set(FOURIER_MOVES)):
        raise Problem(MOVES, f"{foreign[0]} is a move of Fourier paths only. Remove it.")
    elif job.path.layers == 1:
        needed = sorted({"shift"} - moves)
    else:
        needed = [] if moves & set(BEAD_MOVES) else [f"one of {', '.join(BEAD_MOVES)}"]
    if needed:
        reason = " A shift keeps a path's shape." * (moves == {"shift"})
        raise Problem(MOVES, f"these moves cannot reach every path.{reason} Add {needed[0]}.")


def _check_permutations(moves: set[str], permuter: str, job: spec.Job) -> None:
    name = "the worm" if permuter == "worm" else "the exchange move"
    if job.system.exchanges and permuter not in moves:
        raise Problem(
            MOVES,
            f"only {name} exchanges identical particles. Add it, or set boltzmann statistics.",
        )
    if job.worm_kinds and permuter not in moves:
        reason = "opens paths for the density_matrix" * ("density_matrix" in job.measure)
        raise Problem(MOVES, f"only {name} {reason or 'winds paths around the box'}. Add it.")
    if permuter in moves and not (job.worm_kinds or job.system.box):
        raise Problem(MOVES, f"{name} needs two or more bosons or fermions. Remove it.")


def _multicanonical(given: schema.Multicanonical, job: spec.Job) -> spec.Multicanonical:
    if job.system.box or job.system.free:
        raise Problem(
            UMBRELLA,
            "it flattens the distribution of the mean position, which has a barrier only in an "
            "external potential with no periodic box. Remove it, and temper instead.",
        )
    if not job.run.equilibration:
        raise Problem(UMBRELLA, "its weights are learnt in equilibration. Give that some sweeps.")
    heights = {name: wells.height for name, wells in job.wells.items() if name != "r"}
    axis = given.axis or max(heights, key=heights.__getitem__, default="x")
    if "xyz".index(axis) >= job.system.dimensions:
        raise Problem((*UMBRELLA, "axis"), f"{job.system.dimensions}D has no {axis}.")
    if given.range is not None:
        if len(given.range) != 2 or not given.range[0] < given.range[1]:
            raise Problem((*UMBRELLA, "range"), "give two positions, the lower one first.")
        return spec.Multicanonical(axis, (given.range[0], given.range[1]), given.nodes)
    if not (wells := job.wells.get(axis)):
        raise Problem(
            UMBRELLA,
            f"no barrier between two wells was found along {axis}. Remove it, or give the "
            "positions to flatten between, as in {range: [-2, 2]}.",
        )
    return spec.Multicanonical(axis, (rounded(wells.low, 4), rounded(wells.high, 4)), given.nodes)
