import itertools

import numpy as np
import pytest

from hpcpimc.model.waves import wave_shells, wavenumbers


@pytest.mark.parametrize("count", [1, 8, 500])
def test_a_box_keeps_every_wave_vector_once(count):
    steps = 2 * np.pi / np.array([5, 7.0])
    lattice = np.array(list(itertools.product(range(-12, 13), repeat=2))) * steps
    expected = {tuple(each) for each in lattice if np.linalg.norm(each) <= 9}
    shells = wave_shells(count, 9, 2, (5, 7))
    assert sorted(map(tuple, np.concatenate(shells))) == sorted(expected)
    assert len(shells) <= count + 1 and np.all(np.diff(wavenumbers(shells)) > 0)
    assert wavenumbers(shells)[0] == 0
    if count > 1:
        assert wavenumbers(shells)[1:3] == pytest.approx(steps[::-1])
