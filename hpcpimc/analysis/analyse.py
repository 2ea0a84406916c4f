"""From a stored record to its results."""

import math
from pathlib import Path

from hpcpimc.analysis.correlation import energy_gaps
from hpcpimc.analysis.curves import CurveBlocks, estimate_curves
from hpcpimc.analysis.observables import blocking_level, estimate_observables
from hpcpimc.analysis.orbitals import condensate_fractions
from hpcpimc.analysis.results import Results, TemperatureResults
from hpcpimc.analysis.samples import Samples
from hpcpimc.analysis.warnings import find_warnings
from hpcpimc.storage.header import FORMAT
from hpcpimc.storage.record import Record


def analyse(record: Record, directory: Path | None = None) -> Results:
    header, job = record.header, record.header.job
    indices = range(len(job.temperatures))
    data = [Samples(record, index) for index in indices] if header.measured else []
    results = [_at_temperature(record, index, data[index] if data else None) for index in indices]
    return Results(
        format=FORMAT,
        state=header.state,
        particles=job.system.count,
        replicas=job.walkers // len(job.temperatures),
        sweeps=header.measured,
        cpu_seconds={
            "equilibration": header.cpu_equilibration,
            "production": header.cpu_production,
        },
        round_trips=int(record.arrays["walkers/round_trips"].sum()) if job.tempers else None,
        results=results,
        warnings=find_warnings(record, results, data),
        job=job.to_dict(),
        directory=directory,
    )


def _at_temperature(record: Record, index: int, samples: Samples | None) -> TemperatureResults:
    job = record.header.job
    temperature = job.temperatures[index]
    if samples is None:
        return TemperatureResults(temperature, job.path.slices, math.nan, {}, {}, {})
    level = blocking_level(job, temperature, samples)
    observables = estimate_observables(job, temperature, samples, level)
    curves = {}
    if job.has_curves:
        stored = CurveBlocks(record, index, samples.length << level)
        observables |= condensate_fractions(stored, observables)
        observables |= energy_gaps(stored, observables)
        curves = estimate_curves(stored, observables)
    tried, accepted = (record.arrays[f"swaps/{n}"][:, index].sum() for n in ("tried", "accepted"))
    return TemperatureResults(
        temperature=temperature,
        slices=job.path.slices,
        swap_acceptance=_share(accepted, tried),
        observables=observables,
        curves=curves,
        moves=_moves(record, index),
    )


def _moves(record: Record, index: int) -> dict[str, dict[str, float]]:
    """Each move's tuned size and its success, averaged over replicas."""
    moves: dict[str, dict[str, float]] = {}
    for move in sorted({name.split("/")[0] for name in record.group("moves")}):
        mean = {k: float(v[:, index].mean()) for k, v in record.group(f"moves/{move}").items()}
        moves[move] = {key: mean[key] for key in ("links", "step", "weight") if key in mean}
        if "open_steps" in mean:
            steps = mean["closed_steps"] + mean["open_steps"]
            moves[move]["closed_share"] = _share(mean["closed_steps"], steps)
        counted = "swaps_" * ("swaps_tried" in mean)
        moves[move]["acceptance"] = _share(mean[f"{counted}accepted"], mean[f"{counted}tried"])
    return moves


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
