"""The keys of a job file and the form of their values. `None` stands for a default."""

import json
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from hpcpimc.job.spec import PER_PARTICLE
from hpcpimc.model.actions import ACTIONS
from hpcpimc.model.formula import Formula
from hpcpimc.model.rotor.free import LEVELS
from hpcpimc.observables import CURVES, quantity_of
from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import InnerKeyError, JobKeyError, Key, suggest
from hpcpimc.reader.potentials import EXTERNAL_KEYS, PAIR_KEYS
from hpcpimc.reader.values import (
    NUMERIC,
    Auto,
    Coordinate,
    Duration,
    Energy,
    Length,
    Listed,
    Number,
    Reader,
    Switch,
    one_of,
    potential,
    quantity,
    unless,
    whole,
)
from hpcpimc.sampling.moves import MOVES

Measure = Annotated[
    str, one_of(*sorted({"paths", *(curve.word for curve in CURVES if curve.word)}))
]
MoveWord = Annotated[str, one_of(*sorted({move.word for move in MOVES if move.word}))]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: object) -> object:
        keys = cls.names()
        given = {} if given is None else given
        if not isinstance(given, dict):
            raise ValueError(
                f"expected keys ({', '.join(keys)}), not {quantities.describe(given)}."
            )
        for key in given:
            if key not in keys:
                raise InnerKeyError((key,), f"unknown key. {_place_key(key, keys)}")
        return {key: value for key, value in given.items() if value is not None}  # empty is absent

    @classmethod
    def names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]


class RotorKeys(Section):
    constant: Annotated[float, quantity("rotational constant")] | None = None
    levels: Annotated[str, one_of(*LEVELS)] = "all"

    @model_validator(mode="before")
    @classmethod
    def _is_linear(cls, given: Any) -> object:
        written = given if isinstance(given, dict) else {}
        keys = {str(key).lower(): each for key, each in written.items()}
        if {"a", "c", "constants"} & set(keys) or isinstance(keys.get("constant", given), list):
            raise ValueError(
                "only a linear rotor is available, which has one constant, as in "
                "{constant: 0.2 cm^-1}. A nonlinear molecule can only be treated as a sphere."
            )
        return given


class Particles(Section):
    species: str
    count: Annotated[int, whole(1, 100_000)]
    statistics: Annotated[str, one_of("bose", "boltzmann", "fermi")] | None = None
    mass: Annotated[float, quantity("mass")] | None = None
    # Here `None` is a sphere, and an absent key is what the species brings.
    rotor: Annotated[RotorKeys | None, unless("none")] = None


class Confinement(Section):
    radius: Annotated[Length | None, Auto] = None
    strength: Annotated[Energy | None, Auto] = None
    power: Annotated[int, whole(2, 40)] = 20


class Pairing(Section):
    between: list[str]
    potential: Annotated[dict[str, Any], potential(PAIR_KEYS)]


class OwnExternal(Section):
    on: str
    potential: Annotated[dict[str, Any], potential(EXTERNAL_KEYS)]

    @model_validator(mode="before")
    @classmethod
    def _on_is_a_word(cls, given: object) -> object:
        """Some readers of YAML, which a script may have used, take it for true."""
        if not isinstance(given, dict):
            return given
        return {"on" if str(key).lower() == "true" else key: value for key, value in given.items()}


class Box(Section):
    density: Any = None  # its unit depends on the dimensions
    lengths: Annotated[list[Length] | None, Listed] = None
    periodic: Annotated[list[Annotated[str, one_of(*"xyz")]] | None, Listed] = None
    cutoff: Annotated[Length | None, Auto] = None
    tail_correction: bool = True


class ThreeBody(Section):
    type: Annotated[Literal["axilrod-teller"], Reader(one_of("axilrod-teller").read, dict)]
    strength: Annotated[Annotated[float, quantity("three-body strength")] | None, Auto] = None


class System(Section):
    dimensions: Annotated[int, whole(1, 3)] = 3
    particles: Annotated[list[Particles], Listed, Field(min_length=1)]
    pair_potential: Annotated[dict[str, Any] | None, potential(PAIR_KEYS)] = None
    pair_potentials: Annotated[list[Pairing] | None, Listed] = None
    external_potential: Annotated[dict[str, Any] | None, potential(EXTERNAL_KEYS)] = None
    external_potentials: Annotated[list[OwnExternal] | None, Listed] = None
    box: Annotated[Box | None, unless("none")] = None
    # Here `None` is no confinement, and an absent key is the default one.
    confinement: Annotated[Confinement | None, unless("auto", {}), unless("none")] = None
    start: str | None = None
    three_body: Annotated[
        ThreeBody | None, unless("axilrod-teller", {"type": "axilrod-teller"}), unless("none")
    ] = None


class Ladder(Section):
    first: Energy = Field(alias="from")
    to: Energy
    count: Annotated[Annotated[int, whole(2, 10_000)] | None, Auto]

    def temperatures(self) -> list[float]:
        """In geometric steps. Until it is placed, an automatic ladder has only its ends."""
        ladder = np.geomspace(self.first, self.to, self.count or 2)
        return [float(f"{each:.12g}") for each in ladder]


def _ladder(value: object, info: ValidationInfo) -> object:
    """Read apart from a list, so that an error is that of the form which was meant."""
    form = Ladder.model_validate if isinstance(value, dict) else _ENERGIES.validate_python
    return _read_as(form, value, info)


def _read_as(form: Callable[..., object], value: object, info: ValidationInfo) -> object:
    try:
        return form(value, context=info.context)
    except ValidationError as error:
        problem = _first_problem(error)
        raise InnerKeyError(problem.key, str(problem)) from None


def _target_errors(value: object, info: ValidationInfo) -> object:
    if not isinstance(value, dict):
        raise ValueError("expected observables and their errors, as in {energy: 0.1}.")
    targets = {}
    for written, error in value.items():
        name, dot, species = written.partition(".")
        name = name.strip().lower()
        try:
            if quantity_of(name.removesuffix(PER_PARTICLE)).unit != "K":
                quantities.number(error)  # it has no unit that could be converted
            target = quantities.positive_quantity(error, "energy", info.context == "physical")
        except ValueError as problem:
            raise InnerKeyError((written,), str(problem)) from None
        targets[name + dot + species] = target
    return targets


Temperature = Annotated[float, quantity("energy", quantities.positive_or_zero)]
Energies = Annotated[list[Temperature], Field(min_length=1, max_length=10_000), Listed]
_ENERGIES: TypeAdapter[list[float]] = TypeAdapter(Energies)
TimeStep = Annotated[float, quantity("inverse energy")]
Targets = Reader(_target_errors, lambda _: {"type": "object", "additionalProperties": NUMERIC})


def _formula_of_distance(value: object) -> str:
    return Formula(str(value), "r").text


class TrialKeys(Section):
    formula: Annotated[str, Reader(_formula_of_distance, dict)]


def _trial(value: object, info: ValidationInfo) -> object:
    if not isinstance(value, dict):
        word = str(value).strip().lower()
        if word not in ("auto", "none"):
            raise ValueError("expected auto, none, or a pair's ln f, as in {formula: -(3 / r)^5}.")
        return word
    return _read_as(TrialKeys.model_validate, value, info)


class PathKeys(Section):
    action: Annotated[Annotated[str, one_of(*ACTIONS)] | None, Auto] = None
    slices: Annotated[Annotated[int, whole(1, 1_000_000)] | None, Auto] = None
    time_step: Annotated[TimeStep | None, Auto] = None  # `auto` is expanded, as a scan is
    tolerance: Energy | None = None
    t0: Number | None = None
    a1: Number | None = None
    modes: Annotated[Annotated[int, whole(1, 100_000)] | None, Auto] = None
    partial_averaging: bool | None = None
    projection: Annotated[TimeStep | None, Auto] = None
    trial: Annotated[Literal["auto", "none"] | TrialKeys, Reader(_trial, dict)] = "auto"


class Multicanonical(Section):
    axis: Annotated[Annotated[str, one_of("x", "y", "z")] | None, Auto] = None
    range: Annotated[list[Coordinate] | None, Auto] = None
    nodes: Annotated[int, whole(2, 1000)] = 33


class Sampling(Section):
    moves: Annotated[list[MoveWord] | None, Listed, Auto] = None
    tempering: bool = True
    precision: Annotated[Annotated[str, one_of("single", "double")] | None, Auto] = None
    multicanonical: Annotated[Multicanonical | None, Switch] = None
    two_states: Annotated[bool | None, Auto] = None
    equal_work: Annotated[bool | None, Auto] = None
    surrogate: Annotated[bool | None, Auto] = None
    far_pairs: Annotated[bool | None, Auto] = None
    triplets: Annotated[bool | None, Auto] = None


class Run(Section):
    equilibration: Annotated[int, whole(0, 10**15)] = 5000
    sweeps: Annotated[int, whole(1, 10**15)] = 100_000
    target_error: Annotated[Annotated[dict[str, float], Targets] | None, unless("none")] = None
    block: Annotated[Annotated[int, whole(1, 10**15)] | None, Auto] = None
    seed: Annotated[int, whole(0, 2**128)] | None = None
    walltime: Annotated[Duration | None, unless("none")] = None
    checkpoint_every: Duration = 600
    hdf5: Annotated[str, one_of("auto", "parallel", "serial")] = "auto"


class Histograms(Section):
    bins: Annotated[int, whole(1, 10_000)] = 100
    radius: Annotated[Length | None, Auto] = None
    waves: Annotated[Annotated[int, whole(1, 2000)] | None, Auto] = None
    wavenumber: Annotated[Annotated[float, quantity("inverse length")] | None, Auto] = None
    orbitals: Annotated[list[Length] | None, Auto] = None
    profile: Annotated[list[Coordinate] | None, Auto] = None


class JobFile(Section):
    units: Annotated[str, one_of("physical", "reduced")] = "physical"
    system: System
    temperatures: Annotated[Energies | Ladder, Reader(_ladder, dict)]
    replicas: Annotated[Annotated[int, whole(1, 1_000_000)] | None, Auto] = None
    path: PathKeys = PathKeys()
    sampling: Sampling = Sampling()
    run: Run = Run()
    measure: Annotated[list[Measure] | None, Listed, unless("none")] = None
    histograms: Histograms = Histograms()
    output: str | None = None
    # It is expanded, and removed, before each task is validated.
    scan: Annotated[dict[str, list[Any]] | None, unless("none")] = None


def validate(tree: dict[str, Any]) -> JobFile:
    """The job's values in internal units. Raises the first `JobKeyError`."""
    units = "reduced" if str(tree.get("units")).strip().lower() == "reduced" else "physical"
    try:
        return JobFile.model_validate(tree, context=units)
    except ValidationError as error:
        problem = _first_problem(error)
        raise JobKeyError(_as_written(problem.key, tree), str(problem)) from None


def json_schema() -> dict[str, Any]:
    """For editors. It knows each word's usual spelling only, and no rule that joins two keys."""

    def plain(form: dict[str, Any]) -> dict[str, Any]:
        """Most defaults depend on the system, so it states none."""
        return {key: value for key, value in form.items() if key not in ("title", "default")}

    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "hpcpimc job"}
    return dialect | dict(json.loads(json.dumps(JobFile.model_json_schema()), object_hook=plain))


def _first_problem(error: ValidationError) -> JobKeyError:
    detail = error.errors()[0]
    cause = detail.get("ctx", {}).get("error")
    given = quantities.describe(detail["input"])
    messages = {
        "missing": "this key is missing. Add it; `hpcpimc example` lists complete jobs.",
        "too_short": "the list is empty. Give at least one entry.",
        "too_long": "the list is too long: it may have 10,000 entries.",
        "list_type": f"expected a value or a list, not {given}.",
        "string_type": f"expected a name, not {given}.",
        "bool_parsing": f"expected true or false, not {given}.",
        "bool_type": f"expected true or false, not {given}.",
    }
    message = str(cause) if cause else messages.get(detail["type"], f"{detail['msg']}.")
    return JobKeyError((*detail["loc"], *getattr(cause, "key", ())), message)


def _as_written(key: Key, tree: Any) -> Key:
    """Drops the index that a single value gained when it was read as a list."""
    written = []
    for part in key:
        if isinstance(part, int) and not isinstance(tree, list):
            continue
        written.append(part)
        if isinstance(tree, dict | list):
            tree = tree.get(part) if isinstance(tree, dict) else tree[int(part)]
    return tuple(written)


def _place_key(key: str, keys: list[str]) -> str:
    """The likely fix for an unknown key: the section that it belongs in, or its spelling."""
    homes: dict[str, type[Section]] = {
        "at the top level": JobFile,
        "under 'system'": System,
        "in an entry of 'system.particles'": Particles,
        "under 'system.box'": Box,
        "under 'path'": PathKeys,
        "under 'sampling'": Sampling,
        "under 'run'": Run,
    }
    home = next((place for place, section in homes.items() if key in section.names()), None)
    return f"It belongs {home}." if home else suggest(key, keys)
