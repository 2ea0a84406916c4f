"""The manual: its examples run, cut to a few sweeps, and its reference is complete."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import yaml

import hpcpimc
from hpcpimc.observables import CURVES, QUANTITIES
from hpcpimc.reader.requests import read_requests
from hpcpimc.reader.schema import json_schema
from tests.external.test_files import VALUES, cube
from tests.systems import JOBS, small_box, small_cluster

ROOT = Path(__file__).parents[1]
PAGES = {
    str(page.relative_to(ROOT)): page.read_text()
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
SHORT = {"equilibration": 10, "sweeps": 40, "seed": 1}
MINIMAL = {"system": {"particles": [{"species": "He4", "count": 2}]}, "temperatures": 2}


def blocks(page, languages):
    return re.findall(rf"^```({languages})\n(.*?)^```", PAGES[page], re.M | re.S)


def pages_with(languages):
    return [page for page in PAGES if blocks(page, languages)]


def undocumented(names, *pages):
    """The names that no code span on those pages holds, alone or at the end of a dotted key."""
    text = "".join(PAGES[f"docs/reference/{page}.md"] for page in pages)
    return {name for name in names if not re.search(rf"`(\w+\.)*{re.escape(name)}`", text)}


def words_of(schema):
    """Every key that a JSON schema allows, and every word that it offers as a value."""
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
        yield from (word for word in schema.get("enum", ()) if isinstance(word, str))
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            yield from words_of(part)


def test_every_job_key_and_choice_is_documented():
    words = set(words_of(json_schema()))
    assert {"temperatures", "cutoff", "epsilon", "chin"} <= words
    curves = {each.word for each in CURVES}  # which the next test covers
    assert not undocumented(words - curves, "jobs", "potentials")


def test_every_reported_quantity_is_documented():
    assert not undocumented(
        [*QUANTITIES, *(c.name for c in CURVES if c.name != "orbitals")], "output"
    )


def test_every_public_name_is_in_the_python_reference():
    listed = re.findall(r"^\.\. auto\w+:: hpcpimc\.(\w+)", PAGES["docs/reference/python.md"], re.M)
    assert set(hpcpimc.__all__) - {"__version__"} <= set(listed)


def test_links_of_the_readme_lead_somewhere():
    """Sphinx checks the links of all other pages."""
    links = re.findall(r'(?:\]\(|src=")(docs/[^)"#]+)#?([^)"]*)', PAGES["README.md"])
    assert links
    for path, anchor in links:
        assert (ROOT / path).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[path].lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_rows_of_tables_fill_their_headings():
    for page, text in PAGES.items():
        for table in re.findall(r"^(?:\|.*\n)+", text, re.M):
            widths = {len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}
            assert len(widths) == 1, f"{page}:\n{table}"


@pytest.mark.parametrize("page", pages_with("yaml"))
def test_jobs_are_valid(page, tmp_path, monkeypatch):
    """A fragment is read within the smallest job. One of `system` may list alternatives."""
    monkeypatch.chdir(tmp_path)
    points = np.loadtxt(JOBS / "aziz-1979.dat")
    Path("v.dat").write_text("".join(f"{r / 0.529177} {v / 315775}\n" for r, v in points))
    rows = "".join(f"{n} {r} {v / 11604.5} 0\n" for n, (r, v) in enumerate(points, 1))
    Path("he.table").write_text(f"# UNITS: metal\nHE\nN {len(points)}\n\n{rows}")
    Path("cage.cube").write_text(cube(VALUES / 503.22))
    for _, text in blocks(page, "yaml"):
        if re.match(r"\w+_potential:", text):
            systems = [MINIMAL["system"] | yaml.safe_load(line) for line in text.splitlines()]
            jobs = [MINIMAL | {"system": system} for system in systems]
        else:
            jobs = [MINIMAL | yaml.safe_load(text)]
        assert all(read_requests(job) for job in jobs)


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(set(pages_with("python|sh")) - {"docs/architecture.md"}))
def test_commands_and_scripts_run(page, shell, monkeypatch):
    """In the page's order. A job that starts with the comment `# NAME.yaml` is saved so."""
    monkeypatch.chdir(shell.folder)
    run, names, done = hpcpimc.run, {}, 0
    shell.write(small_cluster(**SHORT))
    stored = {"runs/demo": small_cluster() | {"temperatures": [2, 2.1]}, "runs/liquid": small_box()}
    for folder in filter(PAGES[page].__contains__, stored):
        run(stored[folder], folder)

    def run_briefly(path):
        job = yaml.safe_load(Path(path).read_text())
        return run(job | {"run": job.get("run", {}) | SHORT}, Path(path).stem)

    monkeypatch.setattr(hpcpimc, "run", run_briefly)
    for language, text in blocks(page, "python|sh|yaml"):
        if language == "python":
            exec(text, names)
            done += 1
        elif language == "yaml" and (name := re.match(r"# (\w+\.yaml)", text)):
            Path(name[1]).write_text(text)
        for line in re.findall(r"^(?:mpirun -n 2 python -m )?hpcpimc (.*)", text, re.M):
            command, _, file = line.partition("#")[0].partition(">")
            words = [word for word in shlex.split(command) if word != "--submit"]
            if words[0] == "status" and not Path(words[1]).exists():
                run_briefly(f"{words[1]}.yaml")  # as the batch job would
            if words[0].endswith(".yaml"):
                words += [f"--set=run.{key}={value}" for key, value in SHORT.items()]
            out, _ = shell(*words)
            if file:
                Path(file.strip()).write_text(out)
            done += 1
    assert done
