"""A methods paragraph: the exact model and settings, with references."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from hpcpimc.analysis.results import RunSummary, ScanSummary
from hpcpimc.model.actions import CITATIONS
from hpcpimc.model.citation import Citation
from hpcpimc.model.potentials.base import Potential
from hpcpimc.model.registry import BUILT_IN, USERS_OWN
from hpcpimc.observables import curves_of, observables_of
from hpcpimc.observables.energy import MIX
from hpcpimc.report.labels import Summary, in_units, runs_of
from hpcpimc.sampling.moves import MOVES

BLOCKING = Citation("blocking", "H. Flyvbjerg and H. G. Petersen, J. Chem. Phys. 91, 461 (1989)")
GROUND_STATE = Citation(
    "The path integral ground state",
    "A. Sarsa, K. E. Schmidt and W. R. Magro, J. Chem. Phys. 113, 1366 (2000)",
)
TRIALS = {"auto": "is built from the solutions for one and two particles", "none": "is a constant"}
STATISTICS = {"bose": "Bose", "fermi": "Fermi", "boltzmann": "Boltzmann"}


@dataclass(frozen=True)
class Methods:
    text: str
    references: list[str]

    def __str__(self) -> str:
        return "\n".join([self.text, "", *(f"[{n}] {r}" for n, r in enumerate(self.references, 1))])


def describe_methods(summary: Summary) -> Methods:
    """For a scan, it describes the first point or the finest step, and then lists what varies."""
    runs = runs_of(summary)
    if not runs:
        return Methods("No run is stored yet.", [])
    limits = summary.extrapolations if isinstance(summary, ScanSummary) else []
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
    def __init__(self, run: RunSummary) -> None:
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
        if rotor := self.run._job.system.rotor:
            name = system["particles"][self.run._job.system.rotor_kind]["species"]
            yield (
                f"{name} is a linear rigid rotor with B = {self._value(rotor.constant, 'K')} and "
                f"{'all' if rotor.levels == 'all' else f'only the {rotor.levels}'} levels, whose "
                "free rotation is exact."
            )
        pairs = system.get("pair_potentials") or [{"potential": system["pair_potential"]}]
        pairs = [each for each in pairs if each["potential"] != "none" and self.run.particles > 1]
        for pair in pairs:
            between = "-".join(pair["between"]) + " pairs" if "between" in pair else "Pairs"
            yield f"{between} interact through {self._potential(pair['potential'])}."
        if (external := system["external_potential"]) != "none":
            yield f"The external field is given by {self._potential(external)}."
        for own in system.get("external_potentials", ()):
            felt = "no field" if own["potential"] == "none" else self._potential(own["potential"])
            yield f"{own['on']} feels {felt}{' instead' * (external != 'none')}."
        if (box := system["box"]) != "none":
            sides = self._value(list(self.run._job.scales.periods), "Å")
            along = " and ".join(box.get("periodic", ()))
            is_open = f" along {along}, and is otherwise open" * bool(along)
            yield f"The periodic box has sides of {sides}{is_open}."
            if any(BUILT_IN.get(each["potential"]["type"], Potential).tapered for each in pairs):
                yield (
                    f"Pair potentials are tapered to zero at {self._value(box['cutoff'], 'Å')}, "
                    f"{'with' if box['tail_correction'] else 'without'} a tail correction."
                )
        if (wall := system["confinement"]) != "none":
            yield (
                f"Each particle is confined by {self._value(wall['strength'], 'K')} × "
                f"(r / {self._value(wall['radius'], 'Å')})^{wall['power']}, where r is its "
                f"distance from the {'central plane' if self.run._job.lid else 'centre of mass'}."
            )

    def sampling(self) -> Iterator[str]:
        run, path, sampling = self.run, dict(self.job["path"]), self.job["sampling"]
        action, slices = self._cite(CITATIONS[path.pop("action")]), path.pop("slices")
        projection, trial = path.pop("projection", None), path.pop("trial", None)
        ladder = self._value(self.job["temperatures"], "K")
        yield f"We used {action} with {slices} slices{self._settings(path, {})}, at T = {ladder}."
        if projection:
            source = TRIALS.get(str(trial)) or f"has ln f(r) = {trial['formula']} for each pair"
            yield (
                f"{self._cite(GROUND_STATE)} projects a trial function, which {source}, for "
                f"{self._value(projection, 'K⁻¹')} from each end. We measured in the middle third."
            )
        if run._job.scales.has_surface and run._job.path.action == "pair-product":
            yield f"The rotor's pairs have {self._cite(CITATIONS['takahashi-imada'])}."
        cited = {move.word: move.citation or Citation(f"{move.word} moves") for move in MOVES}
        moves = _listed(self._cite(cited[word]) for word in sampling["moves"])
        yield f"Paths were sampled by {moves}, with kernels of {sampling['precision']} precision."
        if sampling.get("surrogate"):
            yield "They followed a surrogate action, whose error a Metropolis test removed."
        if sampling.get("far_pairs"):
            yield "Distant pairs and the confinement were weighed on a subset of the slices."
        if sampling.get("triplets"):
            yield "The action's leading three-body term was included by reweighting."
        if run.round_trips is not None:
            yield "Neighbouring temperatures were swapped by parallel tempering."
        if umbrella := sampling["multicanonical"]:
            yield f"A multicanonical weight{self._settings(umbrella, {})} was divided out."
        if run.switches is not None:
            yield f"The cluster switched {run.switches} times between a solid and a liquid state."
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
        measured = {"energy", *self.run.results[0].observables}
        every = (*observables_of(self.run._job), *curves_of(self.run._job).values())
        described = (each for each in every if not each.suffix)
        methods = [
            q.method for each in described for k, q in each.quantities.items() if k in measured
        ]
        methods = [each for each in methods if each is not MIX or "energy_local" not in measured]
        for method in sorted(filter(None, methods), key=lambda each: not each.sources):
            yield f"{self._cite(method)}."
        yield f"Error bars are one standard error, from the jackknife and {self._cite(BLOCKING)}."

    def _cite(self, citation: Citation) -> str:
        self.references += [each for each in citation.sources if each not in self.references]
        numbers = ", ".join(str(self.references.index(each) + 1) for each in citation.sources)
        return citation.words + f" [{numbers}]" * bool(numbers)

    def _potential(self, description: dict[str, Any]) -> str:
        keys = {k: v for k, v in description.items() if k not in ("type", "points") and v != {}}
        if potential := BUILT_IN.get(description["type"]):
            return self._cite(potential.citation) + self._settings(keys, potential.units())
        return self._cite(USERS_OWN[description["type"]]) + self._settings(keys, {})

    def _settings(self, keys: dict[str, Any], units: Mapping[str, str]) -> str:
        listed = ", ".join(f"{k} = {self._value(v, units.get(k, ''))}" for k, v in keys.items())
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
