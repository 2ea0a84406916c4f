"""Surfaces and pores: one atom against diagonalisation, and the commensurate solid."""

import numpy as np
import pytest
import yaml

from tests.external.systems import CORRUGATED, for_sweeps, helium, sheet
from tests.external.test_exact import on_graphene
from tests.systems import JOBS, assert_agrees
from validation.tables import estimate, row, value

BRAGG = 4 * np.pi / (3**0.5 * 4.26)


@pytest.mark.parametrize(
    ("potential", "corrugated", "sheets"),
    [("graphene", False, 1), (CORRUGATED, True, 1), ("graphite", False, 400)],
)
def test_one_atom(simulate_alone, potential, corrugated, sheets):
    found = simulate_alone(for_sweeps(helium(potential, sheet(), temperature=1.25), 200_000))
    found, exact = found.results[0].observables, on_graphene(corrugated, sheets, 1.25)
    row(potential, estimate(found["energy"]), f"{exact.energy:.3f}")
    assert_agrees(found, exact, energy=0.05, potential_energy=0.05)


def test_a_third_of_a_layer_freezes_from_a_fluid(simulate_alone):
    """One run starts as the solid, and the other from the paths of a fluid at 10 K."""
    job = yaml.safe_load((JOBS / "he4-graphene.yaml").read_text())
    runs = {"solid": simulate_alone(for_sweeps(job, 5000, 2000))}
    runs["hot"] = simulate_alone(for_sweeps(job, 2000) | {"temperatures": 10})
    job["system"]["start"] = str(runs["hot"].directory)
    runs["cooled"] = simulate_alone(for_sweeps(job, 5000, 10_000))
    for name, run in runs.items():
        at = run.results[0]
        peak = np.argmin(np.abs(at.curves["structure_factor"].x - BRAGG))
        height, error = (
            getattr(at.curves["structure_factor"], each)[peak] for each in ("mean", "error")
        )
        row(name, estimate(at.observables["energy"], 36), value(height, error))
        assert error < 0.5 and (height < 2 if name == "hot" else height > 9)
