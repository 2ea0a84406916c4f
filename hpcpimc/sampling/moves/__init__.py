"""The registry of moves."""

from hpcpimc.job.spec import Job
from hpcpimc.sampling.moves import (
    ends,
    fourier,
    lateral,
    multigrid,
    rotor,
    shift,
    staging,
    surrogate,
    worm,
)
from hpcpimc.sampling.moves.base import MoveDescription

# In the order of a sweep. The worm must follow the moves that take labels in turn: until
# `Paths.relabel`, its swaps leave labels that depend on positions. Under a filter the order varies,
# and no move takes labels in turn.
MOVES: list[type[MoveDescription]] = [
    ends.Ends,
    staging.Staging,
    lateral.LateralStaging,
    staging.Bisection,
    multigrid.Local,
    multigrid.VCycle,
    multigrid.WCycle,
    fourier.Modes,
    shift.Shift,
    lateral.LateralShift,
    shift.Leap,
    shift.SystemShift,
    rotor.Spin,
    ends.EndSpin,
    rotor.Tumble,
    rotor.HalfTurn,
    rotor.Turn,
    rotor.Symmetry,
    worm.Worm,
    worm.WindowWorm,
    fourier.Exchange,
]


def filters_of(job: Job) -> dict[str, surrogate.Surrogate]:
    """What encloses all moves, by the name under which it is stored."""
    return {each.word: each for each in [surrogate.Surrogate(job, 0)] if each.applies()}


def moves_of(job: Job) -> dict[str, MoveDescription]:
    """Each move of each kind of particle, by the name under which it is stored."""
    named = [
        ((move.name or move.word) + suffix, move)
        for kind, suffix in enumerate(job.system.suffixes)
        for each in MOVES
        if each.word in (*job.sampling.moves, "")
        for move in each.of(job, kind)
    ]
    return dict(sorted(named, key=lambda each: each[1].relinks_all))
