"""Each control variate is div f - f . grad S, by finite differences of its field and the action."""

import numpy as np
import pytest

from hpcpimc.observables.controls import REACH
from tests.kernels.test_estimators import slope


def fields(bench, x):
    """As [window, field, layer, label, axis]."""
    links, layers = bench.paths.links(), len(x)

    def ahead(values):
        return np.take_along_axis(np.roll(values, -1, axis=-3), links[None, ..., None], -2)

    def behind(values):
        sources = np.argsort(np.roll(links, 1, axis=0), axis=1)
        return np.take_along_axis(np.roll(values, 1, axis=-3), sources[None, ..., None], -2)

    steps, r = bench.steps(x)[None], x[:, :, None] - x[:, None]
    reach = min([REACH * bench.job.scales.largest("size"), *bench.sides / 2])
    r -= bench.sides * np.rint(r / bench.sides) if len(bench.sides) else 0
    y = np.maximum(1 - np.sum(r**2, axis=-1, keepdims=True) / reach**2, 0)
    swell = (x - bench.job.system.free * bench.centre(x)) * (not bench.job.system.box)
    pairs = [np.sum(r * y**power, axis=2) for power in (2, 4, 8, 16)]
    simple = np.array([(steps - ahead(steps))[0] / 2, swell, *pairs])
    found = []
    for width in (1, 2, 8):
        total, later, earlier = width * simple, simple, simple
        for height in range(width - 1, 0, -1):
            later, earlier = ahead(later), behind(earlier)
            total += height * (later + earlier)
        found.append(total / (width * layers))
    return np.array(found)


@pytest.mark.only(systems=["flat", "box", "mixture", "droplet"], actions=["pair-product"])
def test_controls_follow_their_fields(bench):
    x = bench.paths.positions()
    divergences, here = 0, fields(bench, x)
    for index in np.ndindex(x.shape):
        step = np.zeros_like(x)
        step[index] = 1e-7
        divergences += (fields(bench, x + step) - here)[(..., *index)] / 1e-7
    flows = here.reshape(-1, *x.shape)
    works = [slope(lambda h, f=f: bench.whole_action(bench.beta, x=x + h * f), 1e-4) for f in flows]
    measured = [value for name, value in bench.measure(1).items() if name.startswith("control")]
    assert np.abs(measured).max() > 0.1
    assert measured == pytest.approx(divergences.ravel() - works, abs=2e-3)
