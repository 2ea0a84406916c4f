"""The order of each action, from its own coefficients, on a quartic oscillator."""

import numpy as np
import pytest

from hpcpimc.model import actions

X, STEP = np.linspace(-4, 4, 400, retstep=True)
V, GRADIENT = X**2 / 2 + X**4, X + 4 * X**3
BETA = 2.0


def log_partition(coefficients, slices):
    tau, matrix = BETA / slices, np.eye(len(X))
    for link, v, u in zip(
        coefficients.link, coefficients.potential, coefficients.force, strict=True
    ):
        free = np.exp(-((X[:, None] - X) ** 2) / (2 * link * tau)) / np.sqrt(2 * np.pi * link * tau)
        matrix = matrix * np.exp(-tau * v * V - tau**3 * u * GRADIENT**2 / 2) @ (STEP * free)
    return np.log(np.trace(np.linalg.matrix_power(matrix, slices)))


@pytest.mark.parametrize(
    ("coefficients", "order"),
    [
        (actions.primitive(), 2),
        (actions.takahashi_imada(), 4),
        (actions.chin(0.1, 0), 4),
        (actions.chin(actions.CHIN_T0, actions.CHIN_A1), 4),
    ],
)
def test_order_of_convergence(coefficients, order):
    coarse, middle, fine = (log_partition(coefficients, slices) for slices in (32, 64, 128))
    assert np.log2((coarse - middle) / (middle - fine)) == pytest.approx(order, abs=0.15)
