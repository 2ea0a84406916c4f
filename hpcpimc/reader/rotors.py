"""Which particle of a job rotates, and what a rotor cannot be combined with."""

from collections.abc import Mapping
from dataclasses import replace

from hpcpimc.job.species import Molecule, find_molecule
from hpcpimc.job.system import Particles
from hpcpimc.model.registry import SURFACES, has_angle
from hpcpimc.model.rotor.free import Rotor
from hpcpimc.model.scales import Kinds
from hpcpimc.reader import schema
from hpcpimc.reader.files.document import JobKeyError, Key
from hpcpimc.reader.potentials import Description


def molecule_of(given: schema.Particles, units: str) -> Molecule | None:
    return find_molecule(given.species) if units == "physical" else None


def rotor_of(given: schema.Particles, index: int, units: str) -> Rotor | None:
    """The rotor that it has, or would have on a surface. See `with_rotors`."""
    molecule = molecule_of(given, units)
    if not given.rotor and ("rotor" in given.model_fields_set or not molecule):
        return None
    keys = given.rotor or schema.RotorKeys()
    if keys.constant:
        return Rotor(keys.constant, keys.levels)
    if molecule:
        return Rotor(molecule.constant, keys.levels)
    raise JobKeyError(
        ("system", "particles", index, "rotor", "constant"),
        "this key is missing. Give the rotational constant B, as in {constant: 0.2 cm^-1}.",
    )


def with_rotors(
    given: schema.System,
    units: str,
    particles: tuple[Particles, ...],
    pairs: Mapping[Kinds, tuple[Key, Description]],
) -> tuple[Particles, ...]:
    """A job may name its own sphere after a molecule, and give it a mass.

    That stays a sphere, unless the job asks for a rotor, or gives it a potential with an angle.
    """
    settled = []
    for kind, (keys, group) in enumerate(zip(given.particles, particles, strict=True)):
        feels = any(kind in kinds and has_angle(each) for kinds, (_, each) in pairs.items())
        rotates = keys.rotor or not keys.mass or feels
        settled.append(group if rotates else replace(group, rotor=None))
    _check_count(given, settled)
    for kinds, (key, potential) in pairs.items():
        is_averaged = potential["type"] in SURFACES and kinds[0] != kinds[1]
        is_averaged &= any(molecule_of(given.particles[kind], units) for kind in kinds)
        if has_angle(potential) and not (is_averaged or any(settled[n].rotor for n in kinds)):
            first, second = (settled[kind].species for kind in kinds[::-1])
            raise JobKeyError(
                key,
                f"it depends on c, the cosine with a rotor's axis, but the pair of {first} and "
                f"{second} has no rotor. Give one of them a `rotor`, or list this potential under "
                "pair_potentials for the pair that has one.",
            )
    return tuple(settled)


def _check_count(given: schema.System, particles: list[Particles]) -> None:
    kinds = [kind for kind, group in enumerate(particles) if group.rotor]
    if not kinds:
        return
    count, key = sum(particles[n].count for n in kinds), ("system", "particles", kinds[-1])
    if count > 1:
        raise JobKeyError(
            key,
            f"a job may have only one rotor, and this has {count}. Keep one, or make the others "
            "spherical, as a species with `rotor: none`.",
        )
    if given.dimensions != 3:
        raise JobKeyError(key, "a rotor needs three dimensions. Set `rotor: none`, or use three.")
    if given.box:
        raise JobKeyError(
            key, "a rotor cannot be in a periodic box. Set `rotor: none`, or remove the box."
        )
