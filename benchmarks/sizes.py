"""How the time of a bead and the memory grow with the atoms: in the liquid, and in a droplet."""

import argparse
import time
import tracemalloc
from dataclasses import dataclass, field
from statistics import median

from benchmarks.kernels import prepared
from benchmarks.tables import print_table
from benchmarks.workloads import cluster, liquid
from hpcpimc.sampling.walker import Walker

COUNTS, CUTOFF, TURNS = (128, 256, 512, 1280), 7, 9
PLAIN = {"surrogate": False}  # whose sweep is one pass


@dataclass
class Timer:
    """The worm's steps in a sweep are heavy-tailed, so they are timed apart, and then counted
    at the budget to which they are tuned."""

    walker: Walker
    sweeps: int  # in a turn
    rest: list[float] = field(default_factory=list)
    worm_seconds: float = 0
    worm_steps: float = 0

    @property
    def beads(self) -> int:
        return self.walker.paths.layers * self.walker.paths.particles

    def take_turn(self) -> None:
        rung = self.walker.temperature_state
        attempts = rung.fields["moves/worm/attempts"]
        tuned, attempts[...] = float(attempts), 0
        self.rest.append(self._seconds() / self.sweeps)
        attempts[...] = tuned
        rung.clear_counts()
        self.worm_seconds += self._seconds() - self.rest[-1] * self.sweeps
        self.worm_steps += sum(rung.fields[f"moves/worm/{k}_steps"] for k in ("open", "closed"))

    def _seconds(self) -> float:
        began = time.process_time()
        self.walker.sample(0, self.sweeps)
        return time.process_time() - began

    def sweep_seconds(self) -> float:
        steps = self.walker.moves["worm"].budget()
        return median(self.rest) + steps * self.worm_seconds / self.worm_steps

    def walker_bytes(self) -> int:
        tracemalloc.start()
        walker = Walker(self.walker.engine, 0)
        walker.restore(self.walker.state())
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size


def timers(walkers: list[Walker], turns: int) -> list[Timer]:
    """They take turns, so that they share the machine's noise."""
    found = [Timer(walker, max(1, 2000 // walker.paths.particles)) for walker in walkers]
    for _ in range(turns):
        for timer in found:
            timer.take_turn()
    return found


def droplets() -> list[Walker]:
    """100 and 1,000 atoms with far pairs, and the same 1,000 with every pair on every slice."""
    small, large, plain = (
        prepared(cluster("He4", count, 1) | {"sampling": PLAIN | {"far_pairs": far}}, sweeps)
        for count, far, sweeps in [(100, True, 300), (1000, True, 100), (1000, False, 0)]
    )
    plain.walkers[0].restore(large.walkers[0].state())
    return [each.walkers[0] for each in (small, large, plain)]


def show(found: list[Timer]) -> None:
    rows, first = [], found[0].sweep_seconds() / found[0].beads
    for timer in found:
        seconds, size = timer.sweep_seconds(), timer.walker_bytes()
        each = seconds / timer.beads
        times = [f"{1e3 * seconds:.3g}", f"{1e6 * each:.2f}", f"{each / first:.2f}"]
        memory = [f"{size / 1e6:.1f}", f"{size / timer.beads:.0f}"]
        rows.append([timer.walker.paths.particles, timer.beads, *times, *memory])
    titles = ["ms a sweep", "µs a bead", "Growth", "MB a walker", "Bytes a bead"]
    print_table(["Atoms", "Beads", *titles], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("systems", nargs="*", default=["pair-product", "chin", "droplet"])
    for name in parser.parse_args().systems:
        print(f"{name}\n")
        if name == "droplet":
            show(timers(droplets(), 4))
        else:
            keys = {"path": {"action": name}, "sampling": PLAIN}
            jobs = [liquid(count, cutoff=CUTOFF) | keys for count in COUNTS]
            show(timers([prepared(job, 200).walkers[0] for job in jobs], TURNS))


if __name__ == "__main__":
    main()
