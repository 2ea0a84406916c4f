"""Fits the external potential of each species, and refuses one that does not suit the job."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from hpcpimc.arrays import Array
from hpcpimc.job.system import System
from hpcpimc.model.edges import Edge
from hpcpimc.model.external.graphene import HELIUM
from hpcpimc.model.external.grid import Nodes
from hpcpimc.model.external.grid_fit import fit_grid
from hpcpimc.model.external.program import Program
from hpcpimc.model.external.separable import SingularAtOrigin, fit_external
from hpcpimc.model.external.substrate import Substrate
from hpcpimc.model.external.survey import survey
from hpcpimc.model.fields import External, Setting
from hpcpimc.model.formula import Formula
from hpcpimc.model.landscape import DECADES, NAMES, RADII, is_separable, plunges
from hpcpimc.model.potentials.simple import Coulomb, Harmonic, Polynomial
from hpcpimc.model.registry import SHEETS, built_in
from hpcpimc.model.scales import Kinds, Scales
from hpcpimc.reader.boundaries import BOX
from hpcpimc.reader.files.document import JobKeyError, Key, errors_at
from hpcpimc.reader.potentials import Description


def with_externals(
    scales: Scales, system: System, temperatures: tuple[float, ...], key_of: Callable[[Kinds], Key]
) -> Scales:
    """A singular potential gets no fit, and is left to act as a fixed partner."""
    described, centre = system.externals, len(scales.counts)
    setting = Setting(
        scales.dimensions, scales.diffusions, temperatures, scales.room, scales.lengths
    )
    if described[0] and all(each == described[0] for each in described):
        with errors_at(key_of((centre, 0))):
            return _with_common(scales, described[0], setting)
    externals = []
    for kind, (own, diffusion) in enumerate(zip(described, scales.diffusions, strict=True)):
        with errors_at(key_of((centre, kind))):
            externals.append(_fit(own, setting._replace(diffusions=[diffusion])) if own else None)
    return replace(scales, externals=tuple(externals))


def _with_common(scales: Scales, described: Description, setting: Setting) -> Scales:
    """A trap, a wall or a step that all species share has a kernel of its own."""
    potential = built_in(described)
    _check_box(described, setting)
    if isinstance(potential, Harmonic):
        return replace(scales, omega=potential.omega)
    if isinstance(potential, Edge):
        scales = replace(scales, edge=potential.within(scales.dimensions, scales.lengths))
    external = (
        scales.edge.scales(scales.dimensions, scales.diffusion)
        if scales.edge
        else _fit(described, setting)
    )
    return replace(scales, externals=(external,) * len(scales.counts))


def _check_box(described: Description, setting: Setting) -> None:
    potential = built_in(described)
    if setting.lengths and potential and potential.box_refusal:
        advice = " For a trap across the open axes, write a formula."
        raise ValueError(potential.box_refusal + advice * (math.inf in setting.lengths))


def _fit(described: Description, setting: Setting) -> External | None:
    potential, is_film = built_in(described), math.inf in setting.lengths
    _check_box(described, setting)
    if isinstance(potential, Edge):
        raise ValueError("walls and steps act on all species alike. Round it off in a formula.")
    if isinstance(potential, Coulomb):
        if potential.strength > 0:
            raise ValueError("a repulsive centre holds no particle. Make its strength negative.")
        return None
    if isinstance(potential, Harmonic):
        potential = Polynomial((0, 0, potential.omega**2 / (4 * setting.diffusions[0])))
    if isinstance(potential, Substrate):
        return potential.fitted(setting)
    if described["type"] == "grid":
        return fit_grid(Nodes.from_text(described["points"]), described.get("outside"), setting)
    if described["type"] == "expression":
        variables = NAMES[: setting.dimensions] + "r"
        formula = Formula(described["formula"], variables, described["constants"])
        if axis := _walled_axis(formula, setting):  # a root is undefined below the wall
            text = re.sub(rf"\b{axis}\b", f"(sqrt({axis})^2)", formula.text)
            described = described | {"formula": text}
            formula = Formula(text, variables, described["constants"])
        couples = not is_separable(formula) or (is_film and "r" in formula.used)
        if couples and setting.dimensions > 1:
            return survey(Program.of(formula, setting.dimensions), setting)
    elif is_film:
        raise ValueError(
            "it depends on the distance from the origin, and so is not periodic. Give a formula "
            "or a grid."
        )
    try:
        return fit_external(potential or described, setting)
    except SingularAtOrigin:
        if setting.lengths:
            raise ValueError("a singular centre is not available in a box. Soften it.") from None
        return None


def _walled_axis(formula: Formula, setting: Setting) -> str:
    """A film's open axis, if the potential rises without bound as that falls to 0, as z^-9 does.

    The formula means nothing on the other side.
    """
    names = [name for name, side in zip(NAMES, setting.lengths, strict=False) if math.isinf(side)]
    if len(names) != 1:
        return ""
    point: dict[str, Array | float] = dict.fromkeys(NAMES, min(setting.lengths) / 7)
    return names[0] * plunges(-formula(**point | {names[0]: RADII[0] * DECADES}))


def check_film(system: System, scales: Scales) -> None:
    """Each species needs a well across every open axis."""
    if not system.is_film or scales.edge:
        return
    for group, external in zip(system.particles, scales.externals, strict=True):
        for axis in scales.open_axes:
            far = 1e3 * external.extent if external else 0
            if not (external and external.escape_height(axis, far) > 1e-6 * external.frequency):
                raise JobKeyError(
                    (*BOX, "periodic"),
                    f"{NAMES[axis]} is open, and no external potential holds {group.species} "
                    "along it. Give one that has a well there, or make that axis periodic.",
                )


def borrowed_parameters(system: System) -> list[str]:
    """A warning for each species that is given helium's attraction to carbon, and is not helium."""
    return [
        f"{own['type']} has the epsilon and sigma of helium, but acts on {group.species}. "
        "Give those of that species with carbon."
        for group, own in zip(system.particles, system.externals, strict=True)
        if own and own["type"] in SHEETS and HELIUM.items() <= own.items()
        if not group.species.startswith("He")
    ]
