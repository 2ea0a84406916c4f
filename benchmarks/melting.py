"""What tempering gains over independent temperatures, for Ne13 from its solid to its liquid."""

import argparse

import hpcpimc
from benchmarks.tables import print_table, value
from hpcpimc import Results

JOB = {
    "system": {"particles": [{"species": "Ne", "count": 13}]},
    "temperatures": [7, 8, 9, 10, 11, 12.5],
    "replicas": 1,
}


def run(tempering: bool, sweeps: int) -> Results:
    keys = {"equilibration": 10_000, "sweeps": sweeps, "seed": 1}
    sampling = {"tempering": tempering, "two_states": False, "equal_work": False}
    results = hpcpimc.run(JOB | {"sampling": sampling, "run": keys})
    assert isinstance(results, Results)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweeps", type=int, default=300_000)
    runs = [run(tempering, parser.parse_args().sweeps) for tempering in (False, True)]
    seconds = [each.cpu_seconds["production"] for each in runs]
    for name in ("energy", "heat_capacity"):
        rows = []
        for both in zip(*(each.results for each in runs), strict=True):
            alone, swapped = estimates = [at.observables[name] for at in both]
            gain = (alone.error / swapped.error) ** 2 * seconds[0] / seconds[1]
            cells = (value(e.mean, e.error) + "*" * (not e.reliable) for e in estimates)
            rows.append([both[0].temperature, *cells, f"{gain:.1f}"])
        print_table(["T", f"{name}: alone", "Tempered", "Gain in efficiency"], rows)
    print(f"{seconds[0]:.0f} and {seconds[1]:.0f} CPU seconds; {runs[1].round_trips} round trips")


if __name__ == "__main__":
    main()
