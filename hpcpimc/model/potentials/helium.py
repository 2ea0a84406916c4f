"""The helium potentials of Aziz and co-workers, in kelvin and angstrom."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.potentials.base import damping


@dataclass(frozen=True)
class Aziz:
    """epsilon [a exp(-alpha x + beta x^2) - F (c6 / x^6 + c8 / x^8 + c10 / x^10)], x = r / size.

    F damps below x = d. LM2M2 adds a `bump`, (height, x1, x2), of one cosine period.
    """

    epsilon: float
    size: float
    a: float
    alpha: float
    beta: float
    d: float
    c: tuple[float, float, float]
    bump: tuple[float, float, float] | None = None

    def __call__(self, r: Array) -> Array:
        x = r / self.size
        c6, c8, c10 = self.c
        shape = self.a * np.exp(-self.alpha * x + self.beta * x**2)
        shape -= damping(x, self.d) * (c6 / x**6 + c8 / x**8 + c10 / x**10)
        if self.bump:
            height, x1, x2 = self.bump
            shape += height * (1 - np.cos(2 * np.pi * np.clip((x - x1) / (x2 - x1), 0, 1)))
        return np.asarray(self.epsilon * shape)


# J. Chem. Phys. 70, 4330
HFDHE2 = Aziz(10.8, 2.9673, 544850.4, 13.353384, 0, 1.241314, (1.3732412, 0.4253785, 0.1781))

# Mol. Phys. 61, 1487
HFD_B = Aziz(
    10.948, 2.963, 184431.01, 10.43329537, -2.27965105, 1.4826, (1.36745214, 0.42123807, 0.17473318)
)

# Phys. Rev. Lett. 74, 1586
HFD_B3_FCI1 = Aziz(
    10.956, 2.9683, 186924.404, 10.5717543, -2.07758779, 1.438, (1.35186623, 0.41495143, 0.17151143)
)

# J. Chem. Phys. 94, 8047
LM2M2 = Aziz(
    10.97,
    2.9695,
    189635.353,
    10.70203539,
    -1.90740649,
    1.4088,
    (1.34687065, 0.41308398, 0.17060159),
    bump=(0.0026, 1.003535949, 1.454790369),
)
