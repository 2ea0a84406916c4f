"""Each estimator is the derivative that defines it, configuration by configuration."""

import numpy as np
import pytest


def slope(function, step=1e-3):
    near, far = function(step) - function(-step), function(2 * step) - function(-2 * step)
    return (8 * near - far) / (12 * step)


def close(expected, bench):
    return pytest.approx(expected, abs=300 * bench.tolerance)


def test_thermodynamic_energy_is_the_slope_in_beta(bench):
    expected = slope(lambda h: bench.whole_action(bench.beta + h))
    assert bench.measure(1)["energy_thermodynamic"] == close(expected, bench)


@pytest.mark.parametrize("anchors", [1, 4])
def test_virial_energy_is_the_slope_along_the_stretch(bench, anchors):
    positions, links, state = bench.paths.positions(), bench.paths.links(), bench.bits.state
    freedoms = positions.size - anchors * positions[0].size
    start = bench.whole_action(bench.beta)

    def cost(h):
        bench.bits.state = state  # so that the anchors stay on the same layers
        beta = bench.beta + h
        claimed = bench.sampler.weigh_stretch(beta, anchors)
        bench.sampler.accept_stretch()
        actual = bench.whole_action(beta) - start - freedoms / 2 * np.log(beta / bench.beta)
        assert claimed == pytest.approx(actual, abs=10 * bench.tolerance)
        bench.sampler.place(positions, links, bench.beta)
        return actual

    expected = slope(cost)
    bench.bits.state = state
    assert bench.measure(anchors)["energy_virial"] == pytest.approx(expected, abs=0.03)


def test_virial_slope_is_the_slope_of_the_virial_energy(bench):
    positions, links, state = bench.paths.positions(), bench.paths.links(), bench.bits.state

    def measure(h):
        bench.bits.state = state
        bench.sampler.place(positions, links, bench.beta + h)
        return bench.measure(3)

    expected = -(bench.beta**2) * slope(lambda h: measure(h)["energy_virial"], 0.01)
    assert measure(0)["virial_slope"] == close(expected, bench)


def test_potential_energy_is_the_slope_in_the_coupling(bench):
    def action(h):
        return bench.potential_action(potential=lambda x: (1 + h) * bench.potential(x))

    assert bench.measure(1)["potential_energy"] == close(slope(action) / bench.beta, bench)


def test_mean_square_radius_is_the_response_to_a_weak_trap(bench):
    def squares(x):
        centre = x.mean(axis=1, keepdims=True) if bench.job.system.free else 0
        return np.mean(np.sum((x - centre) ** 2, axis=2), axis=1)

    def action(h):
        return bench.potential_action(potential=lambda x: bench.potential(x) + h * squares(x))

    expected = slope(action) / bench.beta
    assert bench.measure(1)["mean_square_radius"] == pytest.approx(expected, rel=1e-5)
