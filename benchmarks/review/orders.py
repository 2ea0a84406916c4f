"""How the bias falls with the slices or modes: of the energy, and of the density matrix."""

from functools import partial
from typing import Any

import numpy as np

import hpcpimc
from benchmarks.review.common import ANHARMONIC, Study, exponent, oscillator, panels
from benchmarks.tables import print_table
from hpcpimc.arrays import Array
from tests.exact import fourier_gas, line_averaged, one_particle, spectrum

POTENTIAL = np.polynomial.Polynomial(ANHARMONIC)
TEMPERATURE = 0.1
AVERAGED = {"partial_averaging": True}
PATHS: dict[str, dict[str, Any]] = {
    "primitive": {"action": "primitive"},
    "takahashi-imada": {"action": "takahashi-imada"},
    "line-average": {"action": "line-average"},
    "line-average, averaged": {"action": "line-average", **AVERAGED},
    "fourier": {"action": "fourier"},
    "fourier, averaged": {"action": "fourier", **AVERAGED},
}
SIZES = {  # and the sweeps for each
    "primitive": ((32, 48, 64, 96), 500_000),
    "takahashi-imada": ((20, 24, 32, 40), 1_000_000),
    "line-average": ((32, 64, 128), 50_000),
    "line-average, averaged": ((16, 24, 32, 48), 300_000),
    "fourier": ((16, 32, 64), 50_000),
    "fourier, averaged": ((8, 12, 16, 24), 300_000),
}
ENDS = 0.3, 0.9
RULES = ("primitive", "line-average", "line-average, averaged")


def measure(study: Study) -> None:
    figure, (left, middle, right) = panels(3)
    energies(study, left)
    rows = zip(["end point", *RULES], one_link(right), many_links(study, middle), strict=True)
    print_table(["Rule", "Power of τ in one link", "Power of L in many"], rows)
    study.save(figure, "orders")


def energies(study: Study, axes: Any) -> None:
    jobs = {}
    for name, (sizes, sweeps) in SIZES.items():
        for size in sizes:
            path = PATHS[name] | {"modes" if "fourier" in name else "slices": size}
            job = oscillator(ANHARMONIC, TEMPERATURE, path, sweeps=sweeps, seed=size)
            jobs["order", name.replace(", ", "-"), size] = job
    runs = iter(study.run(jobs).values())
    limit, rows = spectrum(POTENTIAL, extent=6).energy(TEMPERATURE), []
    for name, (sizes, _) in SIZES.items():
        estimates = [next(runs).results[0].observables["energy"] for _ in sizes]
        biases, errors = np.array([(each.mean - limit, each.error) for each in estimates]).T
        points = axes.errorbar(sizes, np.abs(biases), errors, fmt="o", markersize=4, label=name)
        row = [
            name,
            f"{sizes[0]} to {sizes[-1]}",
            exponent(np.array(sizes), biases, errors),
            "",
            "",
        ]
        if "fourier" not in name:
            listed = [*sizes, 256, 512]
            exact = np.array([discretised(PATHS[name], slices) for slices in listed]) - limit
            axes.plot(listed, np.abs(exact), color=points[0].get_color(), linewidth=0.8)
            row[3] = f"{np.max(np.abs(biases - exact[:-2]) / errors):.1f}"
            row[4] = f"{np.log2(exact[-1] / exact[-2]):.2f}"
        else:  # which is solved only for the harmonic oscillator
            averaged = "partial_averaging" in PATHS[name]
            gases = (fourier_gas(1, "boltzmann", 1, k, 4 * k, averaged, 1) for k in (64, 128))
            coarse, fine = (gas.energy - 0.5 / np.tanh(0.5) for gas in gases)
            row[4] = f"{np.log2(fine / coarse):.2f} (harmonic)"
        rows.append(row)
    titles = ["Power, measured", "Most errors from exact", "Exact power when fine"]
    print_table(["Paths", "Slices or modes", *titles], rows)
    axes.set(xscale="log", yscale="log", xlabel="slices or modes", ylabel="|bias of the energy|")
    axes.set_ylim(1e-5, 1)
    axes.legend(fontsize="small")


def discretised(path: dict[str, Any], slices: int) -> float:
    if path["action"] == "line-average":
        averaged = path.get("partial_averaging", False)
        return line_averaged(POTENTIAL, TEMPERATURE, slices, averaged=averaged, extent=4).energy
    return one_particle(POTENTIAL, TEMPERATURE, path["action"], slices, extent=4, points=250).energy


def elements(beta: float, slices: int, coefficients: list[float], samples: int) -> Array:
    """[rule, mean and error]. The review's end-point rule is the primitive one, tilted."""
    found = []
    for rule in RULES:
        job = oscillator(coefficients, 1 / beta, PATHS[rule] | {"slices": slices}, seed=slices)
        job["sampling"] = {"precision": "double"}
        estimate = hpcpimc.density_matrix(job, *ENDS, samples=samples)
        found.append((estimate.mean, estimate.error))
    start, end = np.polynomial.polynomial.polyval(ENDS, coefficients)
    return np.array([np.multiply(found[0], np.exp(beta / slices * (end - start) / 2)), *found])


def one_link(axes: Any) -> list[str]:
    """In a harmonic well, against Mehler's formula. One link has no noise."""
    times, (x, y) = 2.0 ** -np.arange(2, 7), ENDS
    exact = np.exp((2 * x * y - (x * x + y * y) * np.cosh(times)) / (2 * np.sinh(times)))
    exact /= np.sqrt(2 * np.pi * np.sinh(times))
    found = np.array([elements(time, 1, [0, 0, 0.5], 2)[:, 0] for time in times])
    biases = np.abs(found / exact[:, None] - 1)
    axes.loglog(times, biases, "o-", markersize=4)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="time step of one link", ylabel="|relative bias of the density matrix|")
    return [f"{power:.2f}" for power in np.log2(biases[-2] / biases[-1])]


def many_links(study: Study, axes: Any) -> list[str]:
    counts = np.array([4, 6, 8, 12, 16])
    each = partial(elements, 1, coefficients=ANHARMONIC, samples=round(study.effort * 1e6))
    found = np.array(list(study.pool.map(each, counts.tolist())))
    found /= spectrum(POTENTIAL, extent=6).density_matrix(*ENDS, 1)
    powers = []
    for rule, (means, errors) in zip(["end point", *RULES], found.transpose(1, 2, 0), strict=True):
        axes.errorbar(counts, np.abs(means - 1), errors, fmt="o-", markersize=4, label=rule)
        powers.append(exponent(counts, means - 1, errors))
    axes.set(yscale="log", xlabel="slices")
    axes.set_xscale("log", base=2)
    axes.set_ylabel("|relative bias of the density matrix|")
    axes.legend(fontsize="small")
    return powers
