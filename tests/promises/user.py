"""What the tests of the promises share. Like them, it knows nothing that is private."""

import json
import math
import signal
import threading
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import yaml

INTERFACE = json.loads((Path(__file__).parent / "interface-0.1.0.json").read_text("utf-8"))
TRAP = {"type": "harmonic", "omega": 1}
BRIEF = {"equilibration": 0, "sweeps": 2, "seed": 1}
ESTIMATE_KEYS = {"mean", "error", "tau_int", "reliable", "problems"}


def merged(job, changes):
    """Sections are merged. A potential, or any other value, is replaced."""
    result = dict(job)
    for key, value in changes.items():
        is_section = isinstance(value, dict) and "type" not in value
        both = is_section and isinstance(job.get(key), dict)
        result[key] = merged(job[key], value) if both else value
    return result


def oscillator(**changes):
    """One particle on a line, with m = omega = T = 1."""
    job = {
        "units": "reduced",
        "system": {
            "dimensions": 1,
            "particles": [{"species": "X", "count": 1}],
            "external_potential": TRAP,
        },
        "temperatures": 1,
        "run": {"equilibration": 100, "sweeps": 400, "seed": 1},
    }
    return merged(job, changes)


def oscillator_energy(temperature):
    return 0.5 / math.tanh(0.5 / temperature)


def write_job(job, name="job.yaml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(yaml.safe_dump(job, sort_keys=False), "utf-8")
    return name


def assert_near(estimate, exact, within, bias=0):
    """For any random stream: five errors, of a bar that is short enough to mean something."""
    assert estimate.error < within
    assert abs(estimate.mean - exact) <= 5 * estimate.error + bias


@contextmanager
def signalled(number):
    """This process gets that signal once, when run/ has a checkpoint. Lists what the caller's own
    handler gets."""
    caught, over = [], threading.Event()

    def send():
        while not over.wait(0.01):
            if Path("run/checkpoint/state.h5").exists():
                return signal.raise_signal(number)

    before = signal.signal(number, lambda *_: caught.append(number))
    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield caught
    finally:
        over.set()
        sender.join()
        signal.signal(number, before)


def read_hdf5(path):
    """Every dataset and every attribute, by name."""
    arrays = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset):
            arrays[name] = np.asarray(item)

    with h5py.File(path) as file:
        file.visititems(note)
        return arrays, {k: v.decode() if isinstance(v, bytes) else v for k, v in file.attrs.items()}


def holds(new, old):
    """Whether `new` has all that `old` has. Its dicts may have gained keys."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(k in new and holds(new[k], old[k]) for k in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(holds, new, old))
    if isinstance(old, float):
        return isinstance(new, int | float) and math.isclose(new, old, rel_tol=1e-6)
    return new == old
