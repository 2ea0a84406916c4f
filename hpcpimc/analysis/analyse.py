"""From a stored record to its results."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from hpcpimc.analysis.correlation import energy_gaps
from hpcpimc.analysis.curves import CurveBlocks, estimate_curves
from hpcpimc.analysis.diagnostics import diagnose
from hpcpimc.analysis.free_energy import Station, free_energies
from hpcpimc.analysis.observables import choose_formulas, estimate_observables, flag
from hpcpimc.analysis.orbitals import condensate_fractions
from hpcpimc.analysis.results import Results, TemperatureResults
from hpcpimc.analysis.samples import DRIFT, Samples
from hpcpimc.analysis.transient import LONGEST, transient_blocks, without_start
from hpcpimc.analysis.warnings import find_warnings
from hpcpimc.storage.header import FORMAT
from hpcpimc.storage.record import Record


def analyse(record: Record, directory: Path | None = None) -> Results:
    header, job = record.header, record.header.job
    empty = [TemperatureResults(t, job.path.slices, math.nan, {}, {}, {}) for t in job.temperatures]
    results = Results(
        format=FORMAT,
        version=header.version,
        state=header.state,
        particles=job.system.count,
        replicas=job.walkers // len(job.temperatures),
        sweeps=header.measured,
        dropped_sweeps=0,
        cpu_seconds={
            "equilibration": header.cpu_equilibration,
            "production": header.cpu_production,
        },
        round_trips=int(record.arrays["walkers/round_trips"].sum()) if job.tempers else None,
        results=empty,
        warnings=[],
        job=job.to_dict(),
        directory=directory,
    )
    if not header.measured:
        return replace(results, warnings=find_warnings(record, results, []))

    # Swaps carry a transient along the ladder, so all temperatures lose the same start.
    kept, data = record, _samples(record)
    transient = max(map(transient_blocks, data))
    unsettled = transient > LONGEST * data[0].full
    if transient:
        kept = without_start(record, transient)
        data = _samples(kept)
    found = [_at_temperature(kept, n, each, unsettled) for n, each in enumerate(data)]
    at_temperatures, stations = zip(*found, strict=True)
    if len(stations) > 1:
        for each, free in zip(
            at_temperatures, free_energies(stations, data[0].error_scale), strict=True
        ):
            each.observables["free_energy"] = free
    results = replace(
        results,
        dropped_sweeps=transient * data[0].length,
        results=list(at_temperatures),
        diagnostics=diagnose(record, data, [each.level for each in stations]),
    )
    return replace(results, warnings=find_warnings(kept, results, data))


def _samples(record: Record) -> list[Samples]:
    return [Samples(record, index) for index in range(len(record.header.job.temperatures))]


def _at_temperature(
    record: Record, index: int, samples: Samples, unsettled: bool
) -> tuple[TemperatureResults, Station]:
    job = record.header.job
    temperature = job.temperatures[index]
    formulas, level = choose_formulas(job, temperature, samples)
    observables = estimate_observables(job, temperature, samples, formulas, level)
    if unsettled:
        flag(observables, DRIFT, [name for name, each in observables.items() if each.error > 0])
    curves = {}
    if job.has_curves:
        stored = CurveBlocks(record, index, samples.length << level)
        observables |= condensate_fractions(stored, observables)
        observables |= energy_gaps(stored, observables)
        curves = estimate_curves(stored, observables)
    tried, accepted = (record.arrays[f"swaps/{n}"][:, index].sum() for n in ("tried", "accepted"))
    results = TemperatureResults(
        temperature=temperature,
        slices=job.path.slices,
        swap_acceptance=_share(accepted, tried),
        observables=observables,
        curves=curves,
        moves=_moves(record, index),
    )
    names, zeros = ("energy", "heat_capacity"), np.zeros(samples.series["energy_virial"].shape)
    noises = (samples.fluctuations(formulas[name]) for name in names)
    series = np.array([zeros if each is None else each for each in noises])
    energy, heat_capacity = (observables[name] for name in names)
    return results, Station(temperature, energy, heat_capacity, series, level)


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
