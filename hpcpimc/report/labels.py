"""The names and units of what is shown."""

from dataclasses import dataclass
from typing import Any

from hpcpimc.analysis.results import RunSummary, ScanSummary
from hpcpimc.observables import quantity_of
from hpcpimc.observables.base import Role

Summary = RunSummary | ScanSummary


@dataclass(frozen=True)
class Run:
    """A run, or the pooled runs of one point of a scan. `parameters` tell it from the others."""

    parameters: dict[str, Any]
    results: RunSummary

    @property
    def label(self) -> str:
        return ", ".join(f"{short_key(key)} = {value}" for key, value in self.parameters.items())

    def label_at(self, temperature: float) -> str:
        others = {k: v for k, v in self.parameters.items() if k != "temperatures"}
        label = Run(others, self.results).label
        return f"{label}, T = {temperature:.4g} {in_units('K', self.results)}".strip(", ")


def runs_of(summary: Summary) -> list[Run]:
    if isinstance(summary, RunSummary):
        return [Run({}, summary)]
    return [
        Run(each.parameters or {"directory": str(each.directories[0])}, each.pooled)
        for each in summary.points
    ]


def system_title(summary: Summary) -> str:
    """As `7 H2 in a cluster, at T = 2 to 3.5 K`."""
    runs = [each.results for each in runs_of(summary)]
    if not runs:
        return "Results"
    counts: dict[str, list[float]] = {}
    for group in (group for run in runs for group in run._job.system.particles):
        counts.setdefault(group.species, []).append(group.count)
    particles = " + ".join(f"{_span(counts[name])} {name}" for name in counts)
    system = runs[0]._job.system
    place = " in a periodic box" if system.box else " in a cluster" * (system.count > 1)
    if system.is_film:
        place = " in a film" if len(runs[0]._job.scales.open_axes) == 1 else " in a wire"
    elif any(system.externals) and not system.box:
        place = " on a surface" if system.on_surface else " in an external potential"
    place += f", in {system.dimensions}D" * (system.dimensions < 3)
    temperatures = _span([each for run in runs for each in run._job.stated_temperatures])
    return f"{particles}{place}, at T = {temperatures} {in_units('K', runs[0])}".strip()


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{each:.6g}" for each in (min(values), max(values))))


def short_key(key: str) -> str:
    """As `count` for system.particles.0.count, and `count 1` for the next species'."""
    *sections, name = key.split(".")
    return f"{name} {sections[-1]}" if sections and sections[-1].strip("0").isdecimal() else name


def with_unit(title: str, unit: str, run: RunSummary) -> str:
    return f"{title} ({unit})" if (unit := in_units(unit, run)) else title


def in_units(unit: str, run: RunSummary) -> str:
    dimensions = "¹²³"[run._job.system.dimensions - 1]
    return unit.format(d=dimensions) if run._job.units == "physical" else ""


def title_and_unit(name: str, run: RunSummary) -> tuple[str, str]:
    """The title also names the species, if the observable's name ends with one."""
    quantity, species = quantity_of(name), name.partition(".")[2]
    return quantity.title + f" of {species}" * bool(species), in_units(quantity.unit, run)


def is_extensive(name: str) -> bool:
    return Role.EXTENSIVE in quantity_of(name).roles


def axis_title(name: str, run: RunSummary) -> str:
    (title, unit), species = title_and_unit(name, run), name.partition(".")[2]
    divided = f" / N{f'({species})' * bool(species)}" * is_extensive(name)
    return with_unit(title + divided, unit, run)


def divisor(name: str, run: RunSummary) -> int:
    """The particles that an extensive observable is the total of, and else 1."""
    counts = {each.species: each.count for each in run._job.system.particles}
    return counts.get(name.partition(".")[2], run.particles) if is_extensive(name) else 1
