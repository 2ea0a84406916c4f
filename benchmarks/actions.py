"""Bias against cost, for every action on liquid helium, (He4)20 and (H2)13.

Runs are kept in --output, so the command can be stopped, and repeated with more --effort.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import hpcpimc


def boltzmann(species: str, count: int, potential: str, **keys: Any) -> dict[str, Any]:
    """Without exchange, whose slow fluctuations would hide the bias of the action."""
    particles = [{"species": species, "count": count, "statistics": "boltzmann"}]
    return {"particles": particles, "pair_potential": potential, **keys}


SYSTEMS: dict[str, dict[str, Any]] = {
    "liquid": {
        "system": boltzmann("He4", 64, "aziz-1979", box={"density": 0.02191}),
        "temperatures": 2.5,
    },
    "he4-20": {"system": boltzmann("He4", 20, "aziz-1979"), "temperatures": 0.5},
    "h2-13": {"system": boltzmann("H2", 13, "silvera-goldman"), "temperatures": 2},
}
# 1 / tau in kelvin, for helium. Hydrogen takes twice as many steps.
RATES = {
    "primitive": (160, 320, 640),
    "takahashi-imada": (120, 200, 320),
    "chin": (40, 60, 90),
    "pair-product": (20, 40, 80, 160),
}
CONTENDERS = ("chin", "pair-product")  # whose runs are three times as long
SWEEPS = {"liquid": 8_000, "he4-20": 8_000, "h2-13": 40_000}


@dataclass(frozen=True)
class Measured:
    action: str
    rate: int
    beads: int
    energy: float  # per particle
    error: float
    cost: float  # error^2 x CPU seconds, without control variates


def measure(system: str, action: str, rate: int, output: Path, effort: float) -> Measured:
    effort *= 3 if action in CONTENDERS else 1
    run = {"equilibration": 1000, "sweeps": round(effort * SWEEPS[system]), "seed": rate}
    job = SYSTEMS[system] | {"path": {"action": action, "time_step": 1 / rate}, "run": run}
    job["sampling"] = {"surrogate": False}
    results = hpcpimc.run(job, output / f"{system}-{action}-{rate}")
    assert not hasattr(results, "points")
    (at,), count = results.results, results.particles
    energy = at.observables["energy"]
    plain = min(at.observables[f"energy_{way}"].error for way in ("virial", "thermodynamic"))
    cost = (plain / count) ** 2 * results.cpu_seconds["production"]
    beads = at.slices * (3 if action == "chin" else 1)
    return Measured(action, rate, beads, energy.mean / count, energy.error / count, cost)


def table(rows: list[Measured]) -> Iterator[str]:
    yield "| Action | 1/τ, K | Beads | Energy, K | Cost, K² s |\n|---|---|---|---|---|"
    for row in rows:
        energy = f"{row.energy:.3f}({np.ceil(1e3 * row.error):.0f})"
        yield f"| `{row.action}` | {row.rate} | {row.beads} | {energy} | {row.cost:.2g} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("systems", nargs="*", default=list(SYSTEMS))
    parser.add_argument("--output", type=Path, default=Path("runs/actions"))
    parser.add_argument("--effort", type=float, default=1, help="a factor on the sweeps")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes, get_context("spawn")) as pool:
        runs = {
            system: [
                pool.submit(
                    measure,
                    system,
                    action,
                    rate * (2 if system == "h2-13" else 1),
                    options.output,
                    options.effort,
                )
                for action, rates in RATES.items()
                for rate in rates
            ]
            for system in options.systems
        }
        for system, futures in runs.items():
            print(
                f"\n{system}\n", *table([each.result() for each in futures]), sep="\n", flush=True
            )


if __name__ == "__main__":
    main()
