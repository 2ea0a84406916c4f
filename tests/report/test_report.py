"""The page, its figures and tables, and the same from Python."""

import csv
import io
import json
import re
import shutil
import subprocess
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

import hpcpimc
from hpcpimc.error_bars.estimate import Estimate
from tests.systems import boxed, ideal_gas, on_line

ODD = '=<script>document.title="ran"</script> $\\x$'
# What a browser makes of the page. The page itself forbids scripts, so a copy is looked at.
PROBE = """<script>onload = () => document.body.textContent = JSON.stringify({
    title: document.title, scripts: document.scripts.length,
    widths: [...document.images].map(image => image.naturalWidth),
    overflow: document.documentElement.scrollWidth > innerWidth,
    order: [...document.querySelectorAll("section[id]")].map(each => each.id),
    methods: document.querySelector("#methods").innerText})</script>"""


@pytest.fixture(scope="module")
def ladder(tmp_path_factory):
    run = {"equilibration": 300, "sweeps": 6000, "seed": 1}
    job = ideal_gas(temperatures=[1, 1.2], measure=["density"], run=run)
    job["system"]["particles"][0]["species"] = ODD
    return hpcpimc.run(job, tmp_path_factory.mktemp("ladder"))


@pytest.fixture(scope="module")
def page(ladder):
    ladder.report(ladder.directory / "report.html")
    return (ladder.directory / "report.html").read_text()


@pytest.mark.slow
def test_the_page_holds_the_results_and_needs_no_other_file(ladder, page):
    energy = ladder.at(1.2).observables["energy"]
    decimals = 1 - int(np.floor(np.log10(energy.error)))
    assert f"{energy.mean:.{decimals}f} ± {energy.error:.{decimals}f}" in page
    assert f"<h1>3 {ODD} in an external potential, at T = 1 to 1.2</h1>" in unescape(page)
    assert re.findall(r'alt="(.*?)"', page) == ladder.plot_names()
    assert {"density", "traces", "blocking", "walk", "paths"} < set(ladder.plot_names())
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert "<script" not in page


@pytest.mark.slow
def test_a_browser_shows_it(page, tmp_path):
    if not (browser := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    copy = tmp_path / "page.html"
    copy.write_text(page.replace("img-src", "script-src 'unsafe-inline'; img-src") + PROBE)
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += [f"--user-data-dir={tmp_path}/profile", "--window-size=500,900", "--dump-dom"]
    shown = subprocess.run([browser, *flags, copy.as_uri()], capture_output=True, timeout=120)
    found = json.loads(unescape(re.search(r"<body>(.*)</body>", shown.stdout.decode(), re.S)[1]))
    assert (found["title"].endswith("hpcpimc"), found["scripts"]) == (True, 1)
    assert len(found["widths"]) > 10
    assert min(found["widths"]) > 600
    assert not found["overflow"]
    assert found["order"] == ["verdict", "results", "methods"]
    assert f"3 {ODD} (mass 1, Bose statistics)" in found["methods"]


def test_a_figure_shows_the_numbers_and_marks_the_unreliable(ladder):
    cold, warm = ladder.results
    flagged = replace(warm, observables=warm.observables | {"energy": Estimate(9, 1, 1, ("x",))})
    (axes,) = replace(ladder, results=[cold, flagged]).plot("energy").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Temperature", "Energy / N")
    expected = [[1, cold.observables["energy"].mean / 3], [1.2, 3]]
    assert np.allclose(axes.lines[0].get_xydata(), expected)
    assert axes.lines[-1].get_xydata().tolist() == [[1.2, 3]]
    with pytest.raises(hpcpimc.InputError, match="Did you mean 'density'"):
        ladder.plot("densty")


def test_verdicts(ladder):
    def verdict(*flagged, **changes):
        table = {n: Estimate(1, 1, 1, ("drift",) * (n in flagged)) for n in ("energy", "sign")}
        results = [replace(ladder.results[0], observables=table)]
        return replace(ladder, **{"results": results, "warnings": [], **changes}).verdict()

    assert verdict().startswith("These numbers can be trusted")
    assert verdict("sign").startswith("Not all of these numbers can be trusted: 1 of the 2")
    assert verdict("energy").startswith("These numbers cannot be trusted")
    assert "read these first.\n- Do this.\n" in verdict(warnings=["Do this."])
    assert "not finished" in verdict(state="stopped")
    assert "9.0 times its default" in verdict(diagnostics=replace(ladder.diagnostics, coarseness=9))


def test_each_action_has_its_own_limit_in_the_figure():
    scan = {"path.action": ["primitive", "takahashi-imada"], "path.slices": [2, 4]}
    results = hpcpimc.run(on_line([0, 0, 1], 0.5, 50, scan=scan))
    (axes,) = results.plot("energy-time_step").axes
    assert [text.get_text()[-7:] for text in axes.get_legend().texts] == ["order 2", "order 4"]
    drawn = [each.lines[0].get_xydata() for each in axes.containers[::2]]
    energies = [point.pooled.results[0].observables["energy"].mean for point in results.points]
    assert np.allclose(np.concatenate(drawn), np.transpose([[1, 0.5] * 2, energies]))
    assert "at order 2 and 4" in results.methods()


def test_a_picture_of_paths_colours_whole_cycles(ladder):
    paths = ladder.diagnostics.paths
    starts, ends = paths.beads[:, 0].tolist(), paths.beads[:, -1].tolist()
    assert paths.cycles[[starts.index(end) for end in ends]].tolist() == paths.cycles.tolist()
    found = replace(ladder.diagnostics, paths=replace(paths, cycles=np.array([0, 1, 0])))
    alone, exchanging = replace(ladder, diagnostics=found).plot("paths").axes[0].collections
    assert (len(alone.get_segments()), len(exchanging.get_segments())) == (12, 24)
    assert len(np.unique([*alone.get_colors(), *exchanging.get_colors()], axis=0)) == 2


def test_methods_state_the_model_with_units_and_sources():
    particles = [{"species": "He4", "count": 2}]
    system = {"particles": particles, "pair_potential": "aziz-1979", "box": {"lengths": 12}}
    run = {"equilibration": 10, "sweeps": 20, "seed": 5}
    job = {"system": system, "temperatures": 2, "path": {"action": "chin", "slices": 9}, "run": run}
    methods = hpcpimc.run(job).methods()
    for part in ("HFDHE2 potential [1]", "12, 12, 12 Å", "9 slices", "T = 2 K", "(seed 5)"):
        assert part in methods
    assert "[1] R. A. Aziz et al., J. Chem. Phys. 70, 4330" in methods


@pytest.mark.slow
def test_the_command_exports_a_scan(shell):
    job = on_line([0, 0, 1], 1, 200, measure=["correlation"], scan={"path.slices": [2, 3, 4]})
    scan = hpcpimc.run(job, shell.folder / "=scan")
    assert shell("report", "=scan", "--export")[0].endswith("=scan/report.html\n")
    folder = shell.folder / "=scan/report"
    assert {"energy-scan", "energy-time_step", "correlation", "paths-2"} < set(scan.plot_names())
    for name in scan.plot_names():
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    text = (folder / "results.csv").read_text()
    assert text == shell("analyze", "=scan", "--csv")[0]
    first = next(csv.DictReader(io.StringIO(text)))
    assert first["directory"] == "'=scan/task-0000"
    assert float(first["energy"]) == scan.to_rows()[0]["energy"]
    assert len((folder / "correlation.csv").read_text().splitlines()) == 1 + 2 + 2 + 3
    assert "energy_bias" in (folder / "extrapolations.csv").read_text()


@pytest.mark.parametrize("sweeps", [1, 30])
@pytest.mark.slow
def test_every_figure_of_a_very_short_run_can_be_drawn(sweeps):
    measure = ["density_matrix", "pair_distribution", "scattering_function"]
    run = {"equilibration": 0, "sweeps": sweeps, "seed": 1}
    results = hpcpimc.run(boxed(3, [3, 3], temperatures=1, measure=measure, run=run))
    assert all(results.plot(name).axes for name in results.plot_names())
    assert results.verdict().startswith("These numbers cannot be trusted")
