"""The cache of pair-product tables: it changes no bit, and no fault of it stops a run."""

import pytest

import hpcpimc
from hpcpimc.launch import launch, table_cache
from tests.systems import cluster, numbers, read_request

JOB = cluster("He4", 2, 2, path={"slices": 10}, run={"equilibration": 10, "sweeps": 40, "seed": 1})


@pytest.fixture
def computed(tmp_path, monkeypatch):
    """The slots that have been computed."""
    slots, compute = [], launch.compute_tables
    monkeypatch.setenv("HPCPIMC_CACHE", str(tmp_path))
    monkeypatch.setattr(
        launch, "compute_tables", lambda job, new: slots.extend(new) or compute(job, new)
    )
    return slots


def test_a_second_run_reads_the_table_unless_it_is_damaged(computed, tmp_path):
    first = numbers(hpcpimc.run(JOB))
    assert numbers(hpcpimc.run(JOB)) == first and len(computed) == 1
    (file,) = (tmp_path / "tables").iterdir()
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)
    assert numbers(hpcpimc.run(JOB)) == first and len(computed) == 2
    assert numbers(hpcpimc.run(JOB)) == first and len(computed) == 2


@pytest.mark.parametrize("cache", ["none", "a file"])
def test_a_run_needs_no_cache(cache, computed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HPCPIMC_CACHE", cache)
    (tmp_path / "a file").write_text("")
    assert hpcpimc.run(JOB).state == "finished" and computed
    assert [each.name for each in tmp_path.iterdir()] == ["a file"]


def test_only_the_newest_tables_are_kept(computed, tmp_path, monkeypatch):
    monkeypatch.setattr(table_cache, "MOST_FILES", 1)
    (tmp_path / "tables").mkdir()
    for name in ("pair-old.h5", "notes.txt"):
        (tmp_path / "tables" / name).write_text("")
    hpcpimc.run(JOB)
    kept = {each.name for each in (tmp_path / "tables").iterdir()}
    assert len(kept) == 2 and "notes.txt" in kept and "pair-old.h5" not in kept


def test_whatever_changes_a_table_changes_its_key():
    changes = [
        "run.seed=2",
        "temperatures=2.0000001",
        "path.slices=11",
        "system.dimensions=2",
        "system.pair_potential=lm2m2",
        "system.particles=[{species: He4, count: 2, mass: 4.0026021}]",
        "sampling.precision=double",
        "sampling.far_pairs=true",
    ]
    same, *others = (table_cache._key(read_request(JOB, [c]).job, (0, 0, 0)) for c in changes)
    assert same == table_cache._key(read_request(JOB).job, (0, 0, 0))
    assert len({same, *others}) == len(changes)
