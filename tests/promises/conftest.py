import gc
import os
import runpy
import shlex
import signal
import sys
import warnings
from collections import namedtuple
from unittest import mock

import pytest

pytest.register_assert_rewrite(f"{__package__}.user")

Printed = namedtuple("Printed", ["out", "err"])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, outside any allocation."""
    monkeypatch.chdir(tmp_path)
    for name in [each for each in os.environ if each.startswith("SLURM_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def command(capsys):
    """`python -m hpcpimc` in this process, which saves a second of imports each time."""
    import mpi4py

    def run(line, code=0):
        capsys.readouterr()
        stops = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
        handlers, threshold = {each: signal.getsignal(each) for each in stops}, gc.get_threshold()
        with (
            mock.patch.object(sys, "argv", ["hpcpimc", *shlex.split(line)]),
            mock.patch.object(mpi4py.rc, "initialize", mpi4py.rc.initialize),
            mock.patch.dict(os.environ),
            warnings.catch_warnings(),
            pytest.raises(SystemExit) as ending,
        ):
            warnings.filterwarnings("ignore", ".* found in sys.modules")
            try:
                runpy.run_module("hpcpimc", run_name="__main__")
            finally:
                gc.set_threshold(*threshold)
                for each, handler in handlers.items():
                    signal.signal(each, handler or signal.SIG_DFL)
        printed = Printed(*capsys.readouterr())
        assert (ending.value.code or 0) == code, printed.err
        return printed

    return run


@pytest.fixture
def blank_images(monkeypatch):
    """Figures are made, but saved as blank ones: rendering is most of a report's time."""
    from matplotlib.figure import Figure

    save, blank = Figure.savefig, Figure(figsize=(0.1, 0.1))
    monkeypatch.setattr(Figure, "savefig", lambda _, *given, **named: save(blank, *given, **named))
