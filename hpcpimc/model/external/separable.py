"""Fits an external potential that is a sum of functions of single coordinates."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

from hpcpimc.arrays import Array
from hpcpimc.model import landscape
from hpcpimc.model.fields import PIECES, External, Field, Setting
from hpcpimc.model.landscape import DECADES, NAMES, RADIAL, RADII, Interval, Profile, Term
from hpcpimc.model.spline import HERMITE

TOLERANCE = 1e-5  # of the height above the minimum plus a particle's own energy
THERMAL_REACH = 25  # in units of the highest temperature
TUNNELLING_REACH = 30  # the exponent of the WKB weight
SOFT_CORE = 3e-3  # in widths: the least distance at which a repulsive singularity is followed


class SingularAtOrigin(ValueError):
    """A radial potential that falls to minus infinity at r = 0."""


@np.errstate(all="ignore")
def fit_external(potential: landscape.Shape, setting: Setting) -> External:
    """Fit a potential wherever particles can go, or raise ValueError with the cause and the fix.

    A term in r needs a box to be periodic along all axes or none.
    """
    dimensions, diffusions, temperatures, room, lengths = setting
    diffusion, coldest, hottest = max(diffusions), min(temperatures), max(temperatures)
    halves = setting.halves
    terms = landscape.terms_of(potential, dimensions, bool(lengths), coldest)
    radial = next((term for term in terms if term.axis == RADIAL), None)
    if radial and landscape.plunges(radial(RADII[0] * DECADES)):
        if len(terms) == 1:
            raise SingularAtOrigin("the potential falls to minus infinity at r = 0.")
        raise ValueError("an attractive singularity at r = 0 cannot have terms in x, y or z too.")

    lines = _survey(terms, halves, diffusion, coldest, hottest)
    omegas, energies, widths = zip(*(p.vibration(diffusion, coldest) for p in lines), strict=True)
    own = max(energies) * (dimensions if radial else 1)  # zero-point and thermal motion
    width = widths[int(np.argmax(omegas))]
    bounds = landscape.lower_bounds(terms, lines) if radial and len(terms) > 1 else lines

    energy = own + THERMAL_REACH * hottest
    reach = {p.axis: p.reach(diffusion, energy, TUNNELLING_REACH, room) for p in bounds}
    for profile in bounds if math.inf in lengths else ():
        reach[profile.axis] = _with_vapour(profile, reach[profile.axis])
    fields = []
    for term in terms:
        periodic = math.isfinite(halves[term.axis])
        low, high = (-halves[term.axis], halves[term.axis]) if periodic else reach[term.axis]
        if term is radial:
            corner = [max(map(abs, reach[axis])) for axis in reach if axis != RADIAL]
            high = min(halves) if periodic else math.hypot(*corner or [high])
            padding = room if math.isinf(term.known[0]) else 0  # not asked of a table's core
            low = bounds[-1].reach(diffusion, energy, TUNNELLING_REACH, padding)[0]
            low = max(low, _soft_core(term, SOFT_CORE * width, dimensions, diffusion))
        _check_known(term, low, high)
        if periodic:
            _check_periodic(term, halves, min(energies))
        samples = next(profile.c for profile in bounds if profile.axis == term.axis)
        fields.append(_fit(term, (low, high), samples, min(energies), periodic))

    centre = [p.centre if abs(p.centre) > 1e-3 * width else 0.0 for p in lines]
    unbounded = [profile for profile in lines if not profile.periodic]
    extent = _extent(unbounded, fields, diffusion, hottest) + room if unbounded else 0
    region = [occupied(profile, setting) for profile in lines]
    outer = [profile for profile in bounds if profile.axis != RADIAL] or bounds
    return External(
        fields=tuple(fields),
        frequency=max(omegas),
        centre=(*centre, *[0.0] * (dimensions - len(centre))),
        width=width,
        extent=max(extent or math.hypot(*halves), width),
        confining=all(profile.periodic or profile.confining for profile in outer),
        isotropic=dimensions == 1 or (radial is not None and len(terms) == 1),
        region=tuple(
            [(-region[0][1], region[0][1])] * dimensions if lines[0].axis == RADIAL else region
        ),
    )


def _with_vapour(profile: Profile, reach: Interval) -> Interval:
    """The top of a film is bound far less than a lone particle, so it may go wherever is level."""
    low, high = (
        outwards * math.inf if not profile.periodic and profile.levels_off(outwards) else edge
        for outwards, edge in zip((-1, 1), reach, strict=True)
    )
    return low, high


def occupied(profile: Profile, setting: Setting) -> Interval:
    """Where all but about 1e-6 of the particles lie, as long as none escapes."""
    if profile.periodic:
        return float(profile.c[0]), float(profile.c[-1])
    diffusion, hottest = max(setting.diffusions), max(setting.temperatures)
    _, own, width = profile.vibration(diffusion, hottest)
    hot = profile.reach(diffusion, own + 15 * hottest, 0, setting.room)
    cold = profile.reach(diffusion, own, 14, setting.room)
    edges, loose = [min(hot[0], cold[0]), max(hot[1], cold[1])], 20 * width + 2 * setting.room
    low, high = np.nan_to_num(edges, neginf=profile.centre - loose, posinf=profile.centre + loose)
    return float(low), float(high)


def fit_lid(axis: int, radius: float, strength: float, power: int) -> Field:
    """strength (|c| / radius)^power, as far as it is 10^4 times that strength."""
    term = Term(RADIAL, lambda c: strength * np.abs(c / radius) ** power)
    reach = radius * 1e4 ** (1 / power)
    return pieces_of(term, axis, (-reach, reach), PIECES[1], strength)


def pieces_of(
    term: Term,
    axis: int,
    span: Interval,
    pieces: int,
    energy: float,
    level: Sequence[bool] = (False, False),
) -> Field:
    """Beyond each end it stays `level`, or goes on as a parabola that dips by under `energy`."""
    (low, high), width = span, (span[1] - span[0]) / pieces
    knots = _knots(term, low, high, pieces)
    knots[np.array([0, -1])[list(level)], 1:] = 0
    ends = np.hstack([knots[:-1], knots[1:]])
    # Not a matrix product: BLAS may round differently from one launch to the next.
    inner = sum(ends[:, [row]] * HERMITE[row] for row in range(6))
    first, last = _continuation(knots[0], -1, energy), _continuation(knots[-1], 1, energy)
    return Field(axis, low - width, width, np.vstack([first, inner, last]))


def _survey(
    terms: list[Term], halves: list[float], diffusion: float, coldest: float, hottest: float
) -> list[Profile]:
    """Profiles through a minimum: along r if nothing else occurs, or else along each axis."""

    def scan(term: Term, half_side: float) -> Profile:
        profile = Profile.scan(term, half_side, coldest)
        if profile.periodic:
            return profile
        energy = profile.vibration(diffusion, coldest)[1] + THERMAL_REACH * hottest
        low, high = profile.reach(diffusion, energy, TUNNELLING_REACH)
        detail = (max(low, 0) if term.axis == RADIAL else low, high)
        return Profile.scan(term, half_side, coldest, detail)

    axes = [term.axis for term in terms]
    if axes == [RADIAL]:
        return [scan(terms[0], min(halves))]
    point = [0.0] * len(halves)
    for _ in range(2 if RADIAL in axes else 0):  # r couples the axes: descend along each in turn
        for axis, half_side in enumerate(halves):
            along = landscape.line(terms, point, axis)
            point[axis] = Profile.scan(along, half_side, coldest).centre
    lines = []
    for axis, half_side in enumerate(halves):
        lines.append(scan(landscape.line(terms, point, axis), half_side))
        point[axis] = lines[-1].centre
    return lines


def _soft_core(term: Term, radius: float, dimensions: int, diffusion: float) -> float:
    """`radius` if the term diverges at r = 0 and a parabola may stand in within it, else 0.

    In one dimension the core is no small part of space, so the wall must empty it as 1/r^2 does.
    """
    diverges = landscape.plunges(-term(RADII[0] * DECADES))
    empty = dimensions > 1 or term(np.array([radius]))[0] * radius**2 > diffusion / 2
    return radius if diverges and empty else 0.0


def _extent(lines: list[Profile], fields: list[Field], diffusion: float, hottest: float) -> float:
    """How far heat or tunnelling takes a particle; or, if it can escape, how far the fit goes."""
    fitted = max(max(-f.low, f.low + f.width * len(f.coefficients)) for f in fields)
    distances = []
    for profile in lines:
        own = profile.vibration(diffusion, hottest)[1]
        edges = [profile.reach(diffusion, own + 15 * hottest, 0), profile.reach(diffusion, own, 14)]
        edge = np.abs(edges)[:, 1 if profile.axis == RADIAL else 0 :].max()
        escape = max(fitted, abs(profile.centre))
        aside = [other.centre for other in lines if other is not profile]
        distances.append(math.hypot(edge if math.isfinite(edge) else escape, *aside))
    return max(distances)


def _check_known(term: Term, low: float, high: float) -> None:
    name = NAMES[term.axis]
    for edge, end, outwards in ((low, term.known[0], -1), (high, term.known[1], 1)):
        if outwards * (edge - end) > 1e-6 * abs(end):
            fix = f"to {name} = {edge:.6g}, or " if math.isfinite(edge) else ""
            raise ValueError(
                f"the table ends at {name} = {end:.6g}, where particles still go and it is not "
                f"level. Extend it {fix}until it has levelled off."
            )


def _check_periodic(term: Term, halves: list[float], energy: float) -> None:
    if term.axis == RADIAL:
        half = min(halves)
        outside = term(np.linspace(half, math.hypot(*halves), 500))
        depth = outside[0] - term(np.linspace(0, half, 500)).min()
        if not np.ptp(outside) <= landscape.LEVEL * (depth + energy):
            raise ValueError(
                f"in a periodic box, a potential in r must be flat from r = {half:.6g}, half the "
                f"shortest side, but it varies by {np.ptp(outside):.3g} beyond. Enlarge the box, "
                "or remove it."
            )
        return
    half = halves[term.axis]
    values, slopes, _ = _knots(term, -half, half, PIECES[1]).T
    step, kink = abs(values[-1] - values[0]), abs(slopes[-1] - slopes[0])
    if (
        step > 1e-4 * (np.ptp(values) + energy)
        or kink > 1e-3 * np.abs(slopes).max() + 1e-9 * energy
    ):
        raise ValueError(
            f"the potential's {'slope' if kink > step else 'value'} differs between the faces "
            f"{NAMES[term.axis]} = {-half:.6g} and {half:.6g} of the periodic box. Make the side "
            "a whole number of the potential's periods, or remove the box."
        )


def _fit(term: Term, reach: Interval, samples: Array, energy: float, periodic: bool) -> Field:
    """Fit the term with as few pieces as meet the tolerance, at `samples` and within each piece.

    A kink, as in abs(x), is rounded off within the few finest pieces, which may miss it tenfold.
    """
    name, values = NAMES[term.axis], term(samples)
    wraps = periodic and term.axis != RADIAL
    low, high = reach if wraps else _trim(term, reach, samples, values, energy)
    level = [low != reach[0], high != reach[1] or (periodic and not wraps)]
    samples = samples[(low <= samples) & (samples <= high)]
    for pieces in PIECES:
        field = pieces_of(term, term.axis, (low, high), pieces, energy, level)
        width, broken = field.width, ~np.isfinite(field.coefficients[1:-1]).all(axis=1)
        c = low + width * (np.arange(pieces)[:, None] + [0.3, 0.7]).ravel()
        c = np.concatenate([c, samples])
        exact = term(c)
        if broken.any() or not np.isfinite(exact).all():
            bad = np.r_[c[~np.isfinite(exact)], low + width * np.flatnonzero(broken)]
            raise ValueError(
                f"the potential is not a finite number near {name} = {min(bad, key=abs):.4g}, "
                "where a particle can go. Define it there, or add a wall before that point."
            )
        misfit = np.abs(field(c) - exact) / (exact - exact.min() + energy)
        misfit[np.abs(c) < 1e-3 * width] = 0  # rounding spoils (1 - cos r) / r^2 and its like
        kinked = pieces == PIECES[-1] and np.mean(misfit[: 2 * pieces] > TOLERANCE) < 1e-4
        if misfit.max() <= (10 if kinked else 1) * TOLERANCE:
            return field
    worst = c[np.argmax(misfit)]
    place = worst if abs(worst) > width else 0
    raise ValueError(
        f"the potential changes too abruptly near {name} = {place:.4g} "
        f"to be fitted to {TOLERANCE:g} from {low:.4g} to {high:.4g}, where particles can go. "
        "Smooth any step, spike or noise there; or narrow that range, with a confining term or a "
        "lower temperature."
    )


def _trim(term: Term, reach: Interval, c: Array, values: Array, energy: float) -> Interval:
    """The reach, less any part at either end in which the term has levelled off."""
    edges = list(reach)
    for end, outwards in ((1, 1),) if term.axis == RADIAL else ((0, -1), (1, 1)):
        side = values[::outwards]
        depth = side[-1] - side[np.isfinite(side)].min()
        at = landscape.unsettled(side, TOLERANCE / 5 * (depth + energy))
        if at == 0:  # a constant
            return (0.0, 1.0) if term.axis == RADIAL else (-1.0, 1.0)
        level = outwards * c[::outwards][min(at, len(c) - 1)]
        if at < len(c) and level < min(outwards * reach[end], RADII[-1] / 10):
            edges[end] = outwards * float(level)
        if not math.isfinite(edges[end]):
            raise ValueError(
                f"towards {NAMES[term.axis]} = {edges[end]} the potential neither holds the "
                "particles nor levels off. Add a confining term, or a periodic box."
            )
    return min(edges), max(edges)  # they cross if all the reach is level


def _knots(term: Term, low: float, high: float, pieces: int) -> Array:
    """[knot, 3]: the value, slope and curvature, with a piece as the unit of length.

    They come from a quintic through six points nearby, none at the knot or outside the interval.
    """
    knots = np.empty((pieces + 1, 3))
    for places, shift in ((np.arange(1, pieces), -2.5), ([0], 0.5), ([pieces], -5.5)):
        offsets = (np.arange(6) + shift) / 8
        values = term(low + (high - low) / pieces * np.add.outer(offsets, places))
        derivatives = np.zeros((3, len(places)))
        for offset, row in zip(offsets, values, strict=True):
            others = offsets[offsets != offset]
            lagrange = polynomial.polyfromroots(others)[:3] / np.prod(offset - others)
            derivatives += (lagrange * [1, 1, 2])[:, None] * (row - values[2])
        derivatives[0] += values[2]
        knots[places] = derivatives.T
    return knots


def _continuation(knot: Array, outwards: int, energy: float) -> list[float]:
    """The parabola that leaves an end knot, curved enough never to dip by more than `energy`."""
    value, slope, curvature = knot
    curvature = max(curvature, slope**2 / (2 * energy) if outwards * slope < 0 else 0)
    at = 1 if outwards < 0 else 0  # the knot's u
    return [value - at * (slope - curvature / 2), slope - at * curvature, curvature / 2, 0, 0, 0]
