import csv
import json
import os
import pty
import re
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

import hpcpimc
from hpcpimc.cli.commands import JOBS
from hpcpimc.cli.progress import choose_display
from hpcpimc.launch.launch import launch
from hpcpimc.launch.plan import LaunchOptions
from hpcpimc.reader.requests import read_requests
from hpcpimc.sampling.world import World
from tests.systems import numbers, read_request, small_cluster


def test_run_then_status_and_analyze(shell):
    shell.write(small_cluster(sweeps=60))
    out, err = shell("job.yaml")
    assert "superfluid_fraction" in out and "UNRELIABLE" in out and len(out.splitlines()) < 12
    assert "These numbers cannot be trusted yet." in out
    details = shell("analyze", "job", "--details")[0]
    assert details.startswith(out.partition("UNRELIABLE")[0])
    assert details.count("UNRELIABLE: too few blocks") > 20
    assert "Round trips" in details and "worm closed in" in details
    assert "Confinement: radius 7 A" in err and "Kernel: " in err and "warning: " in err
    assert "Kernel: " in (shell.folder / "job/run.log").read_text()

    assert "finished" in shell("status", "job")[0]
    assert shell("job.yaml")[0] == shell("analyze", "job")[0] == out
    summary = (shell.folder / "job/summary.json").read_text()
    assert shell("analyze", "job", "--json")[0] == summary
    rows = list(csv.DictReader(shell("analyze", "job", "--csv")[0].splitlines()))
    energy = json.loads(summary)["results"][1]["observables"]["energy"]
    assert (float(rows[1]["energy"]), rows[1]["energy_reliable"]) == (energy["mean"], "False")


def test_flags(shell):
    shell.write(small_cluster())
    _, err = shell("job.yaml", "--output", "a b/c", "--set", "run.sweeps=20", "--quiet")
    assert hpcpimc.load(shell.folder / "a b/c").sweeps == 20
    assert all(line.startswith("warning: ") for line in err.splitlines())


@pytest.mark.parametrize(
    ("arguments", "message", "ranks"),
    [
        (["job.yaml", "--set", "temperatures=-1"], "temperatures: must be positive", 2),
        (["jop.yaml"], "there is no file jop.yaml. Did you mean job.yaml?", None),
        (["analyse", "job"], "Did you mean 'analyze'?", 2),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(shell, arguments, message, ranks):
    shell.write(small_cluster())
    out, err = shell(*arguments, code=2, ranks=ranks)
    assert (out, err.count(message), "Traceback" in err) == ("", 1, False)
    assert os.listdir(shell.folder) == ["job.yaml"]


@pytest.mark.slow
def test_example_and_check(shell):
    assert "he4-20" in shell("example")[0]
    assert shell("example", "aziz-1979.dat")[0] == (JOBS / "aziz-1979.dat").read_text()
    assert "Did you mean 'he4-20'" in shell("example", "he4-200", code=2)[1]
    (shell.folder / "job.yaml").write_text(shell("example", "h2-13")[0])
    out, _ = shell("check", "job.yaml")
    assert "Ranks that share them evenly: 1, 2, 3, 4, 6, 8, 12, 24" in out
    assert "Ranks that are advised: 24" in out and "--ranks=24" in out
    assert "--ranks=6" in shell("check", "job.yaml", "--set=sampling.equal_work=false")[0]
    assert read_request(yaml.safe_load(out)).job == read_request(JOBS / "h2-13.yaml").job
    assert os.listdir(shell.folder) == ["job.yaml"]


@pytest.mark.parametrize("path", sorted(JOBS.glob("*.yaml")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_every_bundled_job_runs(path, monkeypatch):
    """At its lowest temperature, and in its first task."""
    monkeypatch.chdir(JOBS)
    job = yaml.safe_load(path.read_text()) | {"replicas": 1}
    job["temperatures"] = read_requests(path)[0].job.temperatures[0]
    job["run"] = {"equilibration": 10, "sweeps": 2, "seed": 1}
    results = hpcpimc.run(job, task=0)
    potential = results.results[0].observables["potential_energy"].mean
    external = results.job["system"]["external_potential"]
    bound = external == "none" or external["type"] in ("graphene", "cylinder")
    bound &= "ideal" not in path.stem
    assert potential < 0 if bound else abs(potential) < 100


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_shows_a_bar(shell, ranks):
    shell.write(small_cluster())
    ours, theirs = pty.openpty()
    process = shell.start("job.yaml", ranks=ranks, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    screen = b""
    with suppress(OSError):  # the other end has closed
        while chunk := os.read(ours, 4096):
            screen += chunk
    os.close(ours)
    assert process.wait(timeout=60) == 0
    assert b"production" in screen and b" left" in screen and b"\r\x1b[2K" in screen


def test_a_batch_log_gets_plain_lines(monkeypatch, capsys):
    monkeypatch.setattr("hpcpimc.launch.run_clock.FIRST_LOG_SECONDS", 0)
    launch(LaunchOptions(small_cluster(), time.monotonic()), World(), choose_display(), [])
    err = capsys.readouterr().err
    assert "production: sweep 508 of 508 (100%)" in err
    assert "\x1b" not in err and "\r" not in err


def test_without_mpi_it_runs_and_says_how_to_get_it(shell):
    shell.write(small_cluster())
    _, err = shell("job.yaml", env={"MPI4PY_LIBMPI": str(shell.folder / "no-libmpi.so")})
    assert "No MPI library" in err and "pip install mpich" in err
    assert numbers(hpcpimc.load(shell.folder / "job")) == numbers(hpcpimc.run(small_cluster()))


def test_an_unbuilt_source_folder_is_explained(shell):
    package = Path(hpcpimc.__file__).parent
    shutil.copytree(package, shell.folder / "hpcpimc", ignore=shutil.ignore_patterns("*.so"))
    _, err = shell("job.yaml", code=1)
    assert "are not built" in err and "make build" in err and "Traceback" not in err


def test_only_rank_0_loads_the_heavy_libraries(shell):
    shell.write(small_cluster(sweeps=10, hdf5="serial"))
    heavy = "{'h5py', 'pydantic', 'rich', 'scipy', 'yaml'}"
    code = (
        "import sys; from hpcpimc.__main__ import main; main(); "
        f"sys.stderr.write('loaded %d' % len({heavy} & set(sys.modules)))"
    )
    _, err = shell("job.yaml", ranks=2, program=[sys.executable, "-c", code])
    assert sorted(re.findall(r"loaded\s*(\d)", err)) == ["0", "5"]
