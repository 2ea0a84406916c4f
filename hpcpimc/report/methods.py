"""A methods paragraph: the exact model and settings, with references."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from hpcpimc.analysis.results import Results, ScanResults
from hpcpimc.report.labels import Summary, in_units, runs_of

REVIEW = "D. M. Ceperley, Rev. Mod. Phys. 67, 279 (1995)"
# How each word of a job reads, and its sources.
TERMS: dict[str, tuple[str, ...]] = {
    "aziz-1979": ("the HFDHE2 potential", "R. A. Aziz et al., J. Chem. Phys. 70, 4330 (1979)"),
    "aziz-1987": ("the HFD-B potential", "R. A. Aziz et al., Mol. Phys. 61, 1487 (1987)"),
    "aziz-1995": (
        "the HFD-B3-FCI1 potential",
        "R. A. Aziz et al., Phys. Rev. Lett. 74, 1586 (1995)",
    ),
    "lm2m2": ("the LM2M2 potential", "R. A. Aziz and M. J. Slaman, J. Chem. Phys. 94, 8047 (1991)"),
    "silvera-goldman": (
        "the Silvera-Goldman potential",
        "I. F. Silvera and V. V. Goldman, J. Chem. Phys. 69, 4209 (1978)",
    ),
    "buck": ("the potential of Buck et al.", "U. Buck et al., J. Chem. Phys. 78, 4439 (1983)"),
    "lennard-jones": ("a Lennard-Jones potential",),
    "coulomb": ("a Coulomb potential",),
    "morse": ("a Morse potential",),
    "walls": ("hard walls",),
    "table": ("a tabulated potential",),
    "expression": ("the potential",),
    "primitive": ("the primitive action", REVIEW),
    "pair-product": ("the pair-product action", REVIEW),
    "takahashi-imada": (
        "the Takahashi-Imada action",
        "M. Takahashi and M. Imada, J. Phys. Soc. Jpn. 53, 3765 (1984)",
    ),
    "chin": (
        "Chin's fourth-order action",
        "K. Sakkos, J. Casulleras and J. Boronat, J. Chem. Phys. 130, 204109 (2009)",
    ),
    "line-average": ("the line-averaged action",),
    "fourier": ("Fourier paths",),
    "worm": (
        "the canonical worm algorithm",
        "M. Boninsegni, N. V. Prokof'ev and B. V. Svistunov, Phys. Rev. E 74, 036701 (2006)",
        "G. Spada, S. Giorgini and S. Pilati, Condens. Matter 7, 30 (2022)",
    ),
    "blocking": ("blocking", "H. Flyvbjerg and H. G. Petersen, J. Chem. Phys. 91, 461 (1989)"),
    "estimators": ("thermodynamic and virial estimators", REVIEW),
    "winding": ("winding numbers", REVIEW),
    "areas": ("projected areas", REVIEW),
}
UNITS = {
    **dict.fromkeys(("epsilon", "omega", "depth"), "K"),
    **dict.fromkeys(("sigma", "diameter", "width", "lengths", "r_c"), "Å"),
    "strength": "K Å",
}
STATISTICS = {"bose": "Bose", "fermi": "Fermi", "boltzmann": "Boltzmann"}


@dataclass(frozen=True)
class Methods:
    text: str
    references: list[str]

    def __str__(self) -> str:
        return "\n".join([self.text, "", *(f"[{n}] {r}" for n, r in enumerate(self.references, 1))])


def describe_methods(summary: Summary) -> Methods:
    """Of a scan: its first point, or the finest of an extrapolation, and then what varies."""
    runs = runs_of(summary)
    if not runs:
        return Methods("No run is stored yet.", [])
    limits = summary.extrapolations if isinstance(summary, ScanResults) else []
    described = limits[0]._runs[-1] if limits else runs[0].results
    writer = _Writer(described)
    sentences = [*writer.model(), *writer.sampling(), *writer.analysis()]
    if len(runs) > 1:
        others = "; ".join(
            ", ".join(f"{key} = {value}" for key, value in each.parameters.items()) for each in runs
        )
        sentences.append(
            f"That is one of {len(runs)} points ({others}). The others' settings are in "
            "their own summary.json, since defaults follow what is scanned."
        )
    if limits:
        orders = _listed(map(str, sorted({each.order for each in limits})))
        sentences.append(f"Results were extrapolated to zero time step at order {orders}.")
    return Methods(" ".join(sentences), writer.references)


class _Writer:
    def __init__(self, run: Results) -> None:
        self.run, self.job, self.system = run, run.job, run.job["system"]
        self.references: list[str] = []

    def model(self) -> Iterator[str]:
        system = self.system
        particles = _listed(
            f"{p['count']} {p['species']} (mass {self._value(p['mass'], 'u')}, "
            f"{STATISTICS[p['statistics']]} statistics)"
            for p in system["particles"]
        )
        reduced = ", in units with ħ = k_B = 1" * (self.job["units"] == "reduced")
        yield (
            f"We simulated {particles} in {system['dimensions']}D by path integral Monte Carlo, "
            f"with hpcpimc {self.run.version}{reduced}."
        )
        pairs = system.get("pair_potentials") or [{"potential": system["pair_potential"]}]
        pairs = [each for each in pairs if each["potential"] != "none" and self.run.particles > 1]
        for pair in pairs:
            between = "-".join(pair["between"]) + " pairs" if "between" in pair else "Pairs"
            yield f"{between} interact through {self._potential(pair['potential'])}."
        if (external := system["external_potential"]) != "none":
            yield f"The external field is given by {self._potential(external)}."
        if (box := system["box"]) != "none":
            yield f"The periodic box has sides of {self._value(box['lengths'], 'Å')}."
            if any(each["potential"]["type"] != "hard-sphere" for each in pairs):
                yield (
                    f"Pair potentials are tapered to zero at {self._value(box['cutoff'], 'Å')}, "
                    f"{'with' if box['tail_correction'] else 'without'} a tail correction."
                )
        if (wall := system["confinement"]) != "none":
            yield (
                f"Each particle is confined by {self._value(wall['strength'], 'K')} × "
                f"(r / {self._value(wall['radius'], 'Å')})^{wall['power']}, where r is its "
                "distance from the centre of mass."
            )

    def sampling(self) -> Iterator[str]:
        run, path, sampling = self.run, dict(self.job["path"]), self.job["sampling"]
        action, slices = self._term(path.pop("action")), path.pop("slices")
        ladder = self._value(self.job["temperatures"], "K")
        yield f"We used {action} with {slices} slices{self._settings(path)}, at T = {ladder}."
        moves = _listed(self._term(m) if m in TERMS else f"{m} moves" for m in sampling["moves"])
        yield f"Paths were sampled by {moves}, with kernels of {sampling['precision']} precision."
        if run.round_trips is not None:
            yield "Neighbouring temperatures were swapped by parallel tempering."
        if umbrella := sampling["multicanonical"]:
            yield f"A multicanonical weight{self._settings(umbrella)} was divided out."
        if not run.sweeps:
            yield "The run is still in equilibration."
            return
        keys, dropped = self.job["run"], f", of which the first {run.dropped_sweeps:,} were dropped"
        pooled = run.replicas > self.job["replicas"]
        yield (
            f"{'One replica' if run.replicas == 1 else f'Each of {run.replicas} replicas'} made "
            f"{keys['equilibration']:,} sweeps to equilibrate and {run.sweeps:,} measured "
            f"sweeps{' on average' * pooled}{dropped * bool(run.dropped_sweeps)} "
            f"(seed {keys['seed']}{' in the first of the pooled runs' * pooled})."
        )

    def analysis(self) -> Iterator[str]:
        measured = self.run.results[0].observables
        yield f"The energy is the least-variance mix of the {self._term('estimators')}."
        if "superfluid_fraction" in measured:
            method = self._term("areas" if self.system["box"] == "none" else "winding")
            yield f"The superfluid fraction is from {method}."
        if "sign" in measured:
            yield "Averages over fermions are weighted by the sign of the permutation."
        if "free_energy" in measured:
            yield "Free energies are from integrating the energy over 1 / T."
        yield f"Error bars are one standard error, from the jackknife and {self._term('blocking')}."

    def _term(self, word: str) -> str:
        text, *sources = TERMS.get(word, (f"a {word} potential",))
        self.references += [each for each in sources if each not in self.references]
        numbers = ", ".join(str(self.references.index(each) + 1) for each in sources)
        return text + f" [{numbers}]" * bool(numbers)

    def _potential(self, description: dict[str, Any]) -> str:
        keys = {k: v for k, v in description.items() if k not in ("type", "points") and v != {}}
        return self._term(description["type"]) + self._settings(keys)

    def _settings(self, keys: dict[str, Any]) -> str:
        listed = ", ".join(f"{k} = {self._value(v, UNITS.get(k, ''))}" for k, v in keys.items())
        return f" ({listed})" * bool(listed)

    def _value(self, value: Any, unit: str) -> str:
        listed = value if isinstance(value, list) else [value]
        text = ", ".join(
            f"{each:.10g}" if isinstance(each, float) else str(each) for each in listed
        )
        return f"{text} {in_units(unit, self.run)}".strip()


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
