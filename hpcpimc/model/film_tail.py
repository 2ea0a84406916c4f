"""The tail correction of a film or a wire."""

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.interaction import UNIT_BALL, Interaction

NODES = 128


def film_tail(pair: Interaction, cutoff: float, periods: tuple[float, ...]) -> Array:
    """What the cutoff removes between two particles and all their images, were they spread evenly
    along the periodic axes.

    They are s apart across the open axes, at even steps of s / (s + cutoff) from 0 to 1.
    """
    shares = np.arange(NODES)[:, None] / NODES
    angles = np.pi / 2 * (np.arange(1000) + 0.5) / 1000
    across, scale = cutoff * shares / (1 - shares), cutoff / (1 - shares)
    along, steps = scale * np.tan(angles), scale * (angles[1] - angles[0]) / np.cos(angles) ** 2
    count = len(periods)
    terms = pair.removed(np.hypot(along, across), cutoff) * along ** (count - 1) * steps
    return np.append(count * UNIT_BALL[count] * terms.sum(axis=1) / np.prod(periods), 0)
