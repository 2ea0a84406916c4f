"""Measures the review's claims, prints the tables of docs/methods/review.md, and draws its figures.

Runs are kept in --output, so the command can be stopped, and repeated with more --effort.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.review import hydrogen, orders, slowing, tunnelling
from benchmarks.review.common import Study
from examples import double_well


def instanton(study: Study) -> None:
    study.save(double_well.draw(study.output / "double-well"), "double-well")


STUDIES = {
    "orders": orders.measure,
    "slowing": slowing.measure,
    "tunnelling": tunnelling.measure,
    "instanton": instanton,
    "hydrogen": hydrogen.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES), help=", ".join(STUDIES))
    parser.add_argument("--output", type=Path, default=Path("runs/review"))
    parser.add_argument("--figures", type=Path, default=Path("docs/figures"))
    parser.add_argument("--effort", type=float, default=1, help="a factor on the sweeps")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()}")
    with ProcessPoolExecutor(options.processes, get_context("spawn")) as pool:
        for name in options.studies:
            print(f"## {name}\n", flush=True)
            STUDIES[name](Study(pool, options.output, options.figures, options.effort))


if __name__ == "__main__":
    main()
