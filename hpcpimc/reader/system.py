"""Fills in the defaults of a job's `system`, and checks its keys against each other."""

import re
from itertools import combinations_with_replacement

from hpcpimc.job.species import MOLECULES, SPECIES, find_molecule, find_species
from hpcpimc.job.system import Particles, System
from hpcpimc.model.registry import BUILT_IN
from hpcpimc.model.rotor.free import Rotor
from hpcpimc.model.scales import Kinds
from hpcpimc.reader import schema
from hpcpimc.reader.boundaries import resolve_box
from hpcpimc.reader.files.document import InnerKeyError, JobKeyError, Key, errors_at, suggest
from hpcpimc.reader.files.folder import Folder
from hpcpimc.reader.grids import with_grid
from hpcpimc.reader.potentials import PAIR_KEYS, Description, read_potential
from hpcpimc.reader.rotors import molecule_of, rotor_of, with_rotors
from hpcpimc.reader.tables import with_points

MOST_SPECIES = 8
# With a mass, these would pass for an ideal gas.
UNCLEAR = {"he": "He4 or He3", "helium": "He4 or He3", "hydrogen": "H2 or D2"}
COMMON = ("system", "pair_potential")
EXTERNAL = ("system", "external_potential")
NONE = {"type": "none"}


def resolve_system(given: schema.System, units: str, folder: Folder | None) -> System:
    """The system without its confinement, whose default needs the system's scales."""
    particles = tuple(_particles(each, n, units) for n, each in enumerate(given.particles))
    _check_names(particles)
    with_rotors(given, units, particles, {})  # too many are named before a missing potential
    loaded = {}
    for (a, b), (key, potential) in _pair_potentials(given, particles, units).items():
        if potential["type"] != "none":
            rotor = particles[a].rotor or particles[b].rotor
            loaded[a, b] = key, _load(key, potential, units, folder, rotor)
    particles = with_rotors(given, units, particles, loaded)
    pairs = {kinds: potential for kinds, (_, potential) in loaded.items()}
    common = _load_external(EXTERNAL, given.external_potential, units, folder)
    own = {
        kind: _load_external(key, potential, units, folder)
        for kind, (key, potential) in _own_externals(given, particles).items()
    }
    count = sum(each.count for each in particles)
    box = resolve_box(given.box, given.dimensions, count, units) if given.box else None
    return System(given.dimensions, particles, pairs, common, None, box, given.start, None, own)


def pair_key(given: schema.System, system: System, units: str, kinds: Kinds) -> Key:
    """Where the potential between those kinds was written. A centre's is an external one."""
    if kinds[0] == len(system.particles):
        return _own_externals(given, system.particles).get(kinds[1], (EXTERNAL, NONE))[0]
    return _pair_potentials(given, system.particles, units)[kinds][0]


def _particles(given: schema.Particles, index: int, units: str) -> Particles:
    key = ("system", "particles", index)
    known, molecule = find_species(given.species), molecule_of(given, units)
    if known and units == "reduced":
        raise JobKeyError(
            (*key, "species"),
            f"{known.name} is defined in kelvin and angstrom. "
            "Use 'units: physical', or a name of your own.",
        )
    if not known and units == "physical" and given.species.lower() in UNCLEAR:
        fix = UNCLEAR[given.species.lower()]
        raise JobKeyError((*key, "species"), f"which one? Write {fix}, or a name of your own.")
    if not (known or molecule) and units == "physical" and not given.mass:
        names = ", ".join([each.name for each in SPECIES] + [each.name for each in MOLECULES])
        raise JobKeyError(
            (*key, "species"),
            f"'{given.species}' is not known. Choose from {names}, or give its mass.",
        )
    statistics = given.statistics or (known.statistics if known else "boltzmann")
    named = known or (None if given.mass else molecule)
    name, mass = (named.name, named.mass) if named else (given.species, 1.0)
    rotor = rotor_of(given, index, units)
    return Particles(name, given.count, statistics, given.mass or mass, rotor)


def _check_names(particles: tuple[Particles, ...]) -> None:
    """In a mixture, the species' names become part of those of observables."""
    names = [each.species for each in particles]
    if len(names) > MOST_SPECIES:
        raise JobKeyError(("system", "particles"), f"a mixture has at most {MOST_SPECIES} species.")
    for index, name in enumerate(names):
        key = ("system", "particles", index, "species")
        if name in names[:index]:
            raise JobKeyError(key, f"{name} is listed twice. Add the counts, or use another name.")
        if len(names) > 1 and not re.fullmatch(r"[\w+-]+", name):
            raise JobKeyError(key, "in a mixture, a name has only letters, digits, _, + and -.")


def _pair_potentials(
    given: schema.System, particles: tuple[Particles, ...], units: str
) -> dict[Kinds, tuple[Key, Description]]:
    """For each pair of kinds, its potential and the key that gave it."""
    names = [each.species for each in particles]
    pairs: dict[Kinds, tuple[Key, Description]] = {}
    for index, entry in enumerate(given.pair_potentials or ()):
        key = ("system", "pair_potentials", index)
        listed = [_as_listed(name, names) for name in entry.between]
        if len(listed) != 2:
            raise JobKeyError((*key, "between"), "name two species, as in [He4, H2].")
        if unknown := next((name for name in listed if name not in names), None):
            fix = suggest(unknown, names)
            raise JobKeyError((*key, "between"), f"'{unknown}' is not among the particles. {fix}")
        b, a = sorted(map(names.index, listed))
        if (a, b) in pairs:
            raise JobKeyError((*key, "between"), "this pair is listed twice. Remove one of them.")
        pairs[a, b] = ((*key, "potential"), entry.potential)
    for b, a in combinations_with_replacement(range(len(names)), 2):
        if a == b and len(names) > 1 and particles[a].count == 1:
            pairs[a, b] = (COMMON, NONE)  # a lone dopant
        elif (a, b) not in pairs and given.pair_potential:
            pairs[a, b] = (COMMON, given.pair_potential)
        elif (a, b) not in pairs:
            pairs[a, b] = (COMMON, _default_potential(given, units, (b, a), names))
    return dict(sorted(pairs.items()))


def _own_externals(
    given: schema.System, particles: tuple[Particles, ...]
) -> dict[int, tuple[Key, Description]]:
    """For each kind that has an external potential of its own, that and the key that gave it."""
    names, own = [each.species for each in particles], {}
    for index, entry in enumerate(given.external_potentials or ()):
        key: Key = ("system", "external_potentials", index)
        if (name := _as_listed(entry.on, names)) not in names:
            fix = suggest(name, names)
            raise JobKeyError((*key, "on"), f"'{name}' is not among the particles. {fix}")
        if names.index(name) in own:
            raise JobKeyError((*key, "on"), f"{name} is listed twice. Remove one of them.")
        own[names.index(name)] = ((*key, "potential"), entry.potential)
    return own


def _as_listed(name: str, names: list[str]) -> str:
    known = find_species(name) or find_molecule(name)
    return known.name if known and name not in names else name


def _default_potential(
    given: schema.System, units: str, kinds: Kinds, every: list[str]
) -> Description:
    names, groups = [every[n] for n in kinds], [given.particles[n] for n in kinds]
    molecules = [molecule_of(group, units) for group in groups]
    for molecule, partner in zip(molecules, names[::-1], strict=True):
        if molecule and partner in molecule.surfaces:
            return {"type": molecule.surfaces[partner]}
    first, second = (known.pair_potential if (known := find_species(n)) else NONE for n in names)
    is_built_in = any(each and not keys.mass for each, keys in zip(molecules, groups, strict=True))
    if first != second or (is_built_in and (kinds[0] != kinds[1] or groups[0].count > 1)):
        raise JobKeyError(
            ("system", "pair_potentials"),
            f"there is no default between {names[0]} and {names[1]}. Add "
            f"{{between: [{names[0]}, {names[1]}], potential: ...}}, where `none` is allowed.",
        )
    return read_potential(first, PAIR_KEYS, physical=True) or NONE


def _load_external(
    key: Key, potential: Description | None, units: str, folder: Folder | None
) -> Description | None:
    if not potential or potential["type"] == "none":
        return None
    return _load(key, potential, units, folder, is_pair=False)


def _load(
    key: Key,
    potential: Description,
    units: str,
    folder: Folder | None,
    rotor: Rotor | None = None,
    is_pair: bool = True,
) -> Description:
    with errors_at(key):
        known = BUILT_IN.get(potential["type"])
        if units == "reduced" and known and known.physical:
            raise InnerKeyError(
                (), f"{potential['type']} is in kelvin and angstrom. Use 'units: physical'."
            )
        if potential["type"] == "table" and folder:  # a stored job has its points
            return with_points(potential, folder, units == "physical", is_pair, rotor)
        if potential["type"] == "grid" and folder:
            return with_grid(potential, folder, units == "physical")
    return potential
