"""What finer slices do to each move's autocorrelation time, and to each estimator's variance."""

import numpy as np

from benchmarks.review.common import ANHARMONIC, Job, Study, exponent, oscillator, panels
from benchmarks.tables import print_table
from hpcpimc import Results

SLICES = np.array([32, 64, 128, 256, 512, 1024])
MOVES = ("local", "multigrid-v", "multigrid-w", "staging", "bisection")
ESTIMATORS = ("energy_thermodynamic", "energy_virial", "energy")
NOISE = 0.2  # of an autocorrelation time, relative to it


def job(move: str, slices: int) -> Job:
    """Runs last some hundreds of autocorrelation times."""
    sweeps = {"local": max(slices**2, 50_000), "multigrid-w": 3000}.get(move, 40_000)
    path = {"action": "primitive", "slices": slices}
    run = {"equilibration": sweeps // 10, "sweeps": sweeps, "seed": slices}
    return oscillator(ANHARMONIC, 0.1, path, **run) | {"sampling": {"moves": [move]}}


def measure(study: Study) -> None:
    keys = [("slowing", move, slices) for slices in SLICES[::-1].tolist() for move in MOVES]
    found = study.run({key: job(*key[1:]) for key in keys})
    runs = {move: [found["slowing", move, slices] for slices in SLICES] for move in MOVES}
    figure, (left, right) = panels(2)
    rows = []
    for move, each in runs.items():
        times = np.array([run.results[0].observables["mean_square_radius"].tau_int for run in each])
        left.loglog(SLICES, times, "o-", markersize=4, label=move)
        seconds = 2 * times[-1] * each[-1].cpu_seconds["production"] / each[-1].sweeps
        z = exponent(SLICES, times, NOISE * times)
        rows.append([f"`{move}`", *(f"{tau:.3g}" for tau in times), z, f"{1e3 * seconds:.2g}"])
    print_table(["Move", *SLICES, "z", f"ms a sample at {SLICES[-1]}"], rows)
    left.set(xlabel="slices", ylabel="autocorrelation time of x², sweeps")

    rows = []
    for name in ESTIMATORS:
        variances = np.array([variance(run, name) for run in runs["staging"]])
        right.loglog(SLICES, variances, "o-", markersize=4, label=name)
        power = exponent(SLICES, variances, 0.02 * variances)
        rows.append([f"`{name}`", *(f"{each:.3f}" for each in variances), power])
    print_table(["Variance of one sweep", *SLICES, "Power"], rows)
    right.set(xlabel="slices", ylabel="variance of one sweep, under staging")
    print_table(
        ["Error of `energy` over the lesser other", *SLICES],
        ([f"`{move}`", *(f"{gain(run):.2f}" for run in each)] for move, each in runs.items()),
    )
    for axes in (left, right):
        axes.legend(fontsize="small")
    study.save(figure, "slowing")


def variance(run: Results, name: str) -> float:
    estimate = run.results[0].observables[name]
    return estimate.error**2 * run.sweeps / (2 * estimate.tau_int)


def gain(run: Results) -> float:
    *parts, mixed = (run.results[0].observables[name].error for name in ESTIMATORS)
    return mixed / min(parts)
