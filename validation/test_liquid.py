"""Liquid helium with 64 atoms against published values, per atom.

The energies are from Boninsegni, arXiv:physics/0506020, as tabulated in the repository
VesaApaja/Book_Codes. The superfluid fractions are from that repository's own runs, with aziz-1995.
"""

from math import hypot

import numpy as np
import pytest

from tests.systems import bundled
from validation.tables import estimate, row, value

SUPERFLUID = {1.0: (0.98, 0.03), 2.0: (0.53, 0.03), 2.5: (0.054, 0.004)}
DISPUTED = pytest.mark.xfail(reason="the reference is half of ours: see docs/methods/validation.md")


@pytest.mark.parametrize(
    ("name", "sweeps", "kinetic", "potential"),
    [
        ("liquid-he4-cold", 6_000, (14.123, 0.028), (-21.3127, 0.0025)),
        ("liquid-he4", 20_000, (14.862, 0.071), (-21.4810, 0.0078)),
    ],
)
def test_energies(simulate_alone, name, sweeps, kinetic, potential):
    job = bundled(name, sweeps, 1500, measure=["pair_distribution", "structure_factor"])
    (results,) = simulate_alone(job).results
    observables = results.observables
    row(
        results.temperature,
        *(value(*kinetic), estimate(observables["kinetic_energy"], 64)),
        *(value(*potential), estimate(observables["potential_energy"], 64)),
        *(
            estimate(observables[n])
            for n in ("pressure", "superfluid_fraction", "condensate_fraction")
        ),
    )
    for curve in results.curves.values():
        peak = np.argmax(curve.mean)
        row("peak", f"{curve.x[peak]:.2f}", value(curve.mean[peak], curve.error[peak]))
    # The default time step and the taper raise the potential energy by 0.03 and 0.01 K.
    for observable, (reference, its_error), largest_error, bias in [
        ("kinetic_energy", kinetic, 0.05, 0),
        ("potential_energy", potential, 0.02, 0.04),
    ]:
        mean, error = observables[observable].mean / 64, observables[observable].error / 64
        assert error < largest_error
        margin = 4 * hypot(error, its_error)
        assert -margin < mean - reference < bias + margin


@pytest.mark.parametrize("temperature", [1.0, 1.5, 2.0, 2.25, pytest.param(2.5, marks=DISPUTED)])
def test_superfluid_and_condensate_fractions(simulate_alone, temperature):
    sweeps = round(10_000 * temperature)
    job = bundled("liquid-he4-superfluid", sweeps, 1500, temperatures=temperature, scan=None)
    (results,) = simulate_alone(job).results
    superfluid, curve = results.observables["superfluid_fraction"], results.curves["density_matrix"]
    far = curve.x > 6
    # Neighbouring bins share their excursions of the worm, so their errors are added linearly.
    plateau = value(curve.mean[far].mean(), curve.error[far].mean())
    reference = SUPERFLUID.get(temperature)
    condensate = estimate(results.observables["condensate_fraction"])
    row(
        temperature,
        value(*reference) if reference else "",
        estimate(superfluid),
        condensate,
        plateau,
    )
    assert superfluid.error < 0.12
    if reference:
        assert abs(superfluid.mean - reference[0]) < 4 * hypot(superfluid.error, reference[1])


def test_superfluid_fraction_of_a_small_box(simulate_alone):
    """At 2.5 K, where 16 atoms wind often, with the reference's own model."""
    job = bundled("liquid-he4-superfluid", 25_000, temperatures=2.5, scan=None, measure=None)
    job["path"] = {"action": "chin"}
    job["system"] |= {"pair_potential": "aziz-1995", "box": {"density": 0.02179}}
    job["system"]["particles"][0]["count"] = 16
    superfluid = simulate_alone(job).results[0].observables["superfluid_fraction"]
    row("16 atoms", value(0.2766, 0.0042), estimate(superfluid))
    assert superfluid.error < 0.05
    assert abs(superfluid.mean - 0.2766) < 4 * hypot(superfluid.error, 0.0042)
