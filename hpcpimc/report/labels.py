"""The names and units of what is shown."""

import math
from dataclasses import dataclass
from typing import Any

from hpcpimc.analysis.observables import is_extensive
from hpcpimc.analysis.results import Estimate, Results, ScanResults

Summary = Results | ScanResults

OVERVIEW = ("energy", "heat_capacity", "pressure", "superfluid_fraction", "exchange_fraction")
# A title, and its physical unit. `{d}` stands for the dimensions, as a superscript.
OBSERVABLES = {
    "energy": ("Energy", "K"),
    "energy_thermodynamic": ("Thermodynamic energy", "K"),
    "energy_virial": ("Virial energy", "K"),
    "energy_intrinsic": ("Intrinsic energy", "K"),
    "kinetic_energy": ("Kinetic energy", "K"),
    "potential_energy": ("Potential energy", "K"),
    "heat_capacity": ("Heat capacity", "k_B"),
    "free_energy": ("Δ(F / T)", ""),
    "pressure": ("Pressure", "K Å⁻{d}"),
    "mean_square_radius": ("Mean square radius", "Å²"),
    "energy_gap": ("Energy gap", "K"),
    "winding": ("Superfluid fraction", ""),
    **{f"mean_{axis}": (f"Mean {axis}", "Å") for axis in "xyzr"},
}


@dataclass(frozen=True)
class Run:
    """A run, or the pooled runs of one point of a scan. `parameters` tell it from the others."""

    parameters: dict[str, Any]
    results: Results

    @property
    def label(self) -> str:
        return ", ".join(f"{short_key(key)} = {value}" for key, value in self.parameters.items())

    def label_at(self, temperature: float) -> str:
        others = Run(
            {k: v for k, v in self.parameters.items() if k != "temperatures"}, self.results
        )
        return f"{others.label}, T = {temperature:.4g} {in_units('K', self.results)}".strip(", ")


def runs_of(summary: Summary) -> list[Run]:
    if isinstance(summary, Results):
        return [Run({}, summary)]
    return [
        Run(each.parameters or {"directory": str(each.directories[0])}, each.pooled)
        for each in summary.points
    ]


def short_key(key: str) -> str:
    """As `count` for system.particles.0.count, and `count 1` for the next species'."""
    *sections, name = key.split(".")
    return f"{name} {sections[-1]}" if sections and sections[-1].strip("0").isdecimal() else name


def with_unit(title: str, unit: str, run: Results) -> str:
    return f"{title} ({unit})" if (unit := in_units(unit, run)) else title


def in_units(unit: str, run: Results) -> str:
    dimensions = "¹²³"[run.job["system"]["dimensions"] - 1]
    return unit.format(d=dimensions) if run.job["units"] == "physical" else ""


def title_and_unit(name: str, run: Results) -> tuple[str, str]:
    """Of an observable, and of the species that its name may end with."""
    kind, _, species = name.partition(".")
    title, unit = OBSERVABLES.get(kind, (kind.replace("_", " ").capitalize(), ""))
    return title + f" of {species}" * bool(species), in_units(unit, run)


def axis_title(name: str, run: Results) -> str:
    title, unit = title_and_unit(name, run)
    kind, _, species = name.partition(".")
    return with_unit(
        title + f" / N{f'({species})' * bool(species)}" * is_extensive(kind), unit, run
    )


def divisor(name: str, run: Results) -> int:
    """The particles that an extensive observable is the total of, and else 1."""
    kind, _, species = name.partition(".")
    counts = {each["species"]: each["count"] for each in run.job["system"]["particles"]}
    return int(counts.get(species, run.particles)) if is_extensive(kind) else 1


def with_error(estimate: Estimate, divisor: int = 1, sign: str = "+-") -> str:
    """The mean and its error, both to the error's second digit."""
    mean, error = estimate.mean / divisor, estimate.error / divisor
    if math.isnan(mean):
        return "?"
    if not error > 0:
        return f"{mean:.6g}" if error == 0 else f"{mean:.6g} {sign} ?"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{mean:.{decimals}f} {sign} {error:.{decimals}f}"
