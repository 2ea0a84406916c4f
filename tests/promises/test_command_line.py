"""A script written against the command line of release 0.1.0. Never rewrite it."""

import csv
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

import hpcpimc

from .user import BRIEF, holds, oscillator, signalled, write_job

EXAMPLES = """
    anharmonic aziz-1979.dat deep-double-well demo doped-droplet double-well fermions h2-13 h2-22
    h2-23-large h2-d2 h2-scan hard-box hard-box-pair harmonic he4-20 he4-h2 he4-pair he4-table
    hydrogen-atom ideal-box ideal-mixture identical-pair liquid-he4 liquid-he4-cold
    liquid-he4-superfluid minimal morse square-well unequal-pair
"""
SCAN = oscillator(run=BRIEF, scan={"temperatures": [1, 2], "path.slices": [4, 8]})
ENDLESS = oscillator(run={"equilibration": 0, "sweeps": 10**9})


def fake_program(name, body, monkeypatch):
    path = Path("bin", name).absolute()
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    monkeypatch.setenv("PATH", str(path.parent), prepend=os.pathsep)


def directives(script):
    return dict(re.findall(r"^#SBATCH --([\w-]+)=(.*)$", script, re.MULTILINE))


def test_version(command):
    assert command("--version").out.split() == ["hpcpimc", hpcpimc.__version__]


def test_run_then_status_and_analyze(command):
    write_job(oscillator(temperatures=[1, 2], run={"sweeps": 30, "block": 10}))
    first = command("job.yaml")
    assert "heat_capacity" in first.out and "UNRELIABLE" in first.out
    assert "too few blocks" in first.err
    stored = Path("job/results.h5").read_bytes()
    assert command("job.yaml").out == first.out == command("analyze job").out
    assert Path("job/results.h5").read_bytes() == stored
    assert "finished" in command("status job").out
    summary = json.loads(command("analyze job --json").out)
    assert summary == json.loads(Path("job/summary.json").read_text())
    rows = list(csv.DictReader(command("analyze job --csv").out.splitlines()))
    for row, entry in zip(rows, summary["results"], strict=True):
        energy = entry["observables"]["energy"]
        assert set(row) >= {"directory", "slices", "swap_acceptance", "energy_tau_int"}
        assert holds(row, {"particles": "1", "replicas": "1", "sweeps": "30"})
        assert float(row["temperature"]) == entry["temperature"]
        assert (float(row["energy"]), row["energy_reliable"]) == (energy["mean"], "False")
        assert float(row["energy_error"]) == pytest.approx(energy["error"])


def test_flags_of_a_run(command):
    write_job(oscillator(run=BRIEF, output="elsewhere", path={"action": "primitive"}))
    flags = "--set system.particles.0.count=3 --set=run.sweeps=5"
    printed = command(f"job.yaml --output a --quiet {flags}")
    assert "energy" in printed.out and "too few blocks" in printed.err
    assert not Path("elsewhere").exists()
    assert (hpcpimc.load("a").particles, hpcpimc.load("a").sweeps) == (3, 5)
    talkative = command(f"job.yaml --output b --set run.seed=2 {flags}")
    assert "primitive" in talkative.err and "primitive" not in printed.err
    (point,) = json.loads(command("analyze a b --json").out)["points"]
    assert len(point["directories"]) == 2 and point["pooled"]["particles"] == 3


@pytest.mark.slow
def test_tasks(command, monkeypatch):
    write_job(SCAN)
    command("job.yaml --task 1")
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "3")
    command("job.yaml")
    monkeypatch.delenv("SLURM_ARRAY_TASK_ID")
    assert "0,2" in command("status job", code=3).out
    rows = csv.DictReader(command("analyze job --csv").out.splitlines())
    assert [(float(row["temperatures"]), row["path.slices"]) for row in rows] == [
        (1, "8"),
        (2, "8"),
    ]
    command("job.yaml")
    command("status job")
    assert hpcpimc.load("job/task-0002").at(2).slices == 4


def test_a_clean_stop_exits_with_0_and_its_status_with_3(command):
    write_job(ENDLESS)
    command("job.yaml --set run.walltime=0.01s")
    assert "stopped" in command("status job", code=3).out
    command("job.yaml --set run.sweeps=1")
    command("status job")


def assert_stopped_early():
    results = hpcpimc.load("run")
    assert results.state == "stopped" and results.cpu_seconds["production"] < 10


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1])
def test_a_signal_stops_a_run_cleanly(command, number):
    write_job(ENDLESS)
    with signalled(number):
        command("job.yaml --output run --set run.walltime=30s")
    assert_stopped_early()


@pytest.mark.slow
def test_a_run_stops_before_the_end_time_of_its_allocation(command, monkeypatch):
    write_job(ENDLESS)
    command("job.yaml --output run --set run.walltime=0.01s")  # imports would use up the second
    time.sleep(1 - time.time() % 1)
    monkeypatch.setenv("SLURM_JOB_END_TIME", str(round(time.time()) + 1))
    command("job.yaml --output run --set run.walltime=30s")
    assert_stopped_early()


@pytest.mark.slow
def test_without_an_end_time_squeue_is_asked(command, monkeypatch):
    write_job(ENDLESS)
    fake_program("squeue", 'echo "$@" > asked; echo 0:01', monkeypatch)
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    command("job.yaml --output run --set run.walltime=30s")
    assert_stopped_early()
    assert "7" in re.findall(r"\w+", Path("asked").read_text())


def test_a_repeat_knows_its_array(command, monkeypatch):
    write_job(oscillator(run=BRIEF))
    fake_program("squeue", 'echo "$@" > asked; echo 30:00', monkeypatch)
    monkeypatch.setenv("SLURM_ARRAY_JOB_ID", "5")
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "3")
    monkeypatch.setenv("SLURM_ARRAY_TASK_MIN", "1")
    monkeypatch.setenv("SLURM_ARRAY_TASK_MAX", "5")
    monkeypatch.setenv("SLURM_ARRAY_TASK_STEP", "2")
    monkeypatch.setenv("SLURM_ARRAY_TASK_COUNT", "3")
    command("job.yaml")
    assert hpcpimc.load("job").missing_tasks == [1, 5] and "5_3" in Path("asked").read_text()


def test_bad_input_exits_with_2_and_other_failures_with_1(command):
    write_job(oscillator(run=BRIEF))
    assert "sweps" in command("job.yaml --set run.sweps=1", code=2).err
    command("job.yaml --no-such-flag", code=2)
    command("absent.yaml", code=2)
    command("check job.yaml --set temperatures=-1", code=2)
    command("example no-such-job", code=2)
    command("status job", code=2)
    assert not Path("job").exists()
    command("job.yaml")
    for path in Path("job").rglob("*.h5"):
        path.write_text("damaged")
    assert command("analyze job", code=1).err


@pytest.mark.parametrize("name", ["avx512", "avx2", "portable"])
def test_instruction_sets(name, monkeypatch):
    from numpy._core._multiarray_umath import __cpu_features__ as features

    monkeypatch.setenv("HPCPIMC_INSTRUCTIONS", name)
    job = oscillator(run=BRIEF, sampling={"precision": "single"})
    if name == "portable" or features.get({"avx512": "AVX512DQ", "avx2": "AVX2"}[name]):
        hpcpimc.run(job, "run")
        assert name in Path("run/run.log").read_text()
    else:
        with pytest.raises(hpcpimc.InputError, match="HPCPIMC_INSTRUCTIONS"):
            hpcpimc.run(job, "run")


def test_examples(command):
    assert set(EXAMPLES.split()) <= set(command("example").out.split())
    for name in EXAMPLES.split():
        text = command(f"example {name}").out
        assert len(text.splitlines()) > 6 if "." in name else "system" in yaml.safe_load(text)


@pytest.mark.slow
def test_check(command):
    write_job(SCAN)
    text = command("check job.yaml --task 3 --set replicas=6").out
    job = yaml.safe_load(text)
    assert holds(job, {"temperatures": [2], "replicas": 6, "path": {"slices": 8}})
    assert job["system"]["particles"][0]["mass"] == 1 and job["path"]["action"]
    assert all(re.search(each, text.lower()) for each in (r"1\D+2\D+3\D+6", "memory", "disk"))
    assert os.listdir() == ["job.yaml"]


def test_schema(command):
    import jsonschema

    validator = jsonschema.Draft202012Validator(json.loads(command("schema").out))
    assert validator.is_valid(SCAN) and not validator.is_valid(SCAN | {"no_such_key": 1})


def test_slurm(command, monkeypatch):
    write_job(oscillator(temperatures=[1, 2, 3], replicas=2, run={"walltime": "2h"}))
    plain = directives(command("slurm job.yaml").out)
    assert holds(plain, {"ntasks": "6", "time": "02:00:00"}) and "array" not in plain
    script = command(
        "slurm job.yaml --ranks 3 --time 90 --partition short --account lab --repeats 5"
        " --throttle 2 --launcher 'srun --mpi=pmix' --output there --set run.sweeps=7"
    ).out
    wanted = {"ntasks": "3", "time": "01:30:00", "partition": "short", "account": "lab"}
    assert holds(directives(script), wanted | {"array": "0-4%2"})
    assert all(each in script for each in ("srun --mpi=pmix", "there", "run.sweeps=7"))
    write_job(SCAN)
    script = command("slurm job.yaml --time 4h").out
    assert holds(directives(script), {"array": "0-3", "time": "04:00:00"})
    fake_program("sbatch", 'cat "$@" > submitted', monkeypatch)
    command("slurm job.yaml --time 4h --submit")
    assert Path("submitted").read_text() == script


@pytest.mark.slow
def test_report(command, blank_images):
    write_job(oscillator(measure=["density"], histograms={"bins": 5}))
    command("job.yaml")
    command("report job --export")
    page = Path("job/report.html").read_text("utf-8")
    assert "Methods" in page and "<script" not in page
    assert Path("job/report/density.png").read_bytes().startswith(b"\x89PNG")
    assert Path("job/report/density.pdf").read_bytes().startswith(b"%PDF")
    assert "energy_error" in Path("job/report/results.csv").read_text()
    rows = list(csv.DictReader(Path("job/report/density.csv").read_text().splitlines()))
    assert set(rows[0]) >= {"directory", "temperature", "x", "mean", "error", "reliable"}
    density = hpcpimc.load("job").at(1).curves["density"]
    assert [float(row["mean"]) for row in rows] == density.mean.tolist()


@pytest.mark.slow
def test_the_installed_programs_on_two_ranks():
    def shell(line):
        done = subprocess.run(
            shlex.split(line), env=dict(os.environ), stdin=subprocess.DEVNULL, timeout=120
        )
        return done.returncode

    write_job(oscillator(replicas="auto"))
    assert shell(f"mpirun -n 2 '{sys.executable}' -m hpcpimc job.yaml") == 0
    assert (hpcpimc.load("job").replicas, hpcpimc.load("job").sweeps) == (2, 400)
    assert shell(f"'{Path(sys.executable).parent / 'hpcpimc'}' example no-such-job") == 2
