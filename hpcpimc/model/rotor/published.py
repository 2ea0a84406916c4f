"""Published surfaces, in kelvin and angstrom. Their parameters are Legendre series in c."""

import functools
import re
from abc import ABC, abstractmethod

import numpy as np
from numpy.polynomial.legendre import leggauss, legval

from hpcpimc.arrays import Array
from hpcpimc.model.citation import Citation
from hpcpimc.model.constants import BOHR, HARTREE, WAVENUMBER
from hpcpimc.model.potentials.base import Potential, tang_toennies
from hpcpimc.model.potentials.tabulated import TabulatedPair

WANG = """
De 85.178 -7.73 -52.69 4.22 42.36 -9.5 -23.59 6.8 12.21 -3.83 -5.7 0.82 1.85 0.07 -0.23 -0.02 0.08
Re 3.714 0.15148 0.96918 -0.0026 -0.2799 0.0549 0.0903 -0.0278 -0.0257 0.0115 0.001 -0.0024 0.0024
    0.0002 -0.0006
b0 -0.2333 0.0537 0.4093 0.011 0.059 0.011 -0.062 -0.016 0.025 0.003 -0.01
b1 0.203 -0.02 0.436 0.0 -0.02 0.0 0.02 -0.01 -0.07
b2 -0.27 -0.21 0.0 0.0 0.09 0.13 0.16
b3 -0.1 -0.43 0.0 -0.44 -0.45
b4 -0.5 1.2 3.0
b5 2.91
C6_scale 231329.26
c6 1 0 0.326423
c7 0 0.56341392 0 0.03768641
c8 10.24082 0 19.32325 0 1.33809
"""
HEIJMEN = """
ael -14.22150074 -81.13611894 4.098642011 -39.09194778 4.285694244 1.789254423 0.6384209612
    2.600604469 -1.593748989 0.9946409878 0.1995676441
bel -15.25144294 21.89734856 -39.40969007 9.550777405 -15.81730033 -0.5369498028 -3.116645538
    -0.4408545844 1.221185602 -0.4100215689 -0.5861465278
alel 2.192189185 0.1063851301 0.1324275408 0.04489446452 -0.01346001914 -0.01441357334
    0.03261787106 -0.0008308586911 -0.05742647714 0.001894947882 0.02655747088
aex 21.93469114 291.0571808 -1.230436992 102.2904584 41.6923661 2.80262191 47.64540321 -37.49235807
    13.93850275
bex 45.70413991 -117.2778496 76.0151239 -52.28258837 22.10020478 -6.064856369 -9.153866151
    9.407794857 -3.316015814
alex 2.093526578 -0.03824816296 -0.03718543811 0.03971797035 0.06333725788 0.004084550947
    -0.03195372742 -0.001838021762 0.005810388188
ad -2.38633907 -0.3032199829 -2.371493136 0.4080264389 -0.5789868957 0.1836560139 -0.08592822518
    -0.02836949832 -0.1100291257
bd 1.547970309 0.1856568345 -0.03607900868 -0.06377735532 0.03994100379 0.007685435716
    -0.01574479951 0.00263540164 0.006971358777
bdd 1.479139111 0.3248676448 -0.1172032579 -0.09052665701 0.09045032554 0.01502017036
    -0.03950339016 -0.001036799753 0.01362416006
ai -121.3222085 -77.23214191 -251.8672006 -66.52210583 -120.9231749 -47.16438734 -45.95527257
    -22.41708805 -13.92259492 -9.738891868 -4.426371578
bi 2.409837467 0.2298384968 0.07225805817 -0.02014725761 0.01920183507 0.03634996627 0.01023122438
    -0.004822596864 -0.002418297929
cd6 -10.82869054 0.0 -1.276921202
cd7 0.0 28.20276291 0.0 -1.0823035
cd8 -254.4933386 0.0 -271.799477 0.0 10.47517133
cd9 0.0 1229.077289 0.0 629.013402 0.0 -30.00437654
cd10 -5682.601022 0.0 -9975.314208 0.0 -2067.893798 0.0 106.0373807
cd11 0.0 35336.96995 0.0 28615.62638 0.0 4397.860625
cd12 -55198.72477 0.0 -104053.3212 0.0 -23281.74525 0.0 765.2976787
ci6 0.06183263214 0.0 0.06183263214
ci7 0.0 1.348572536 0.0 0.8990483574
ci8 -4.729079539 0.0 -5.404662331 0.0 -4.053496748
ci9 0.0 9.607359944 0.0 2.265356846 0.0 0.2454430223
ci10 -38.87196369 0.0 -188.8141828 0.0 -119.0439888 0.0 -52.22455175
ci11 0.0 88.69588146 0.0 21.36122382 0.0 2.269164379
ci12 -344.0241194 0.0 -581.5676326 0.0 -2448.95686 0.0 -2185.79861
"""


class PublishedSurface(Potential, ABC):
    """Calling it gives its mean over all directions, which is what a spherical molecule has."""

    physical = True

    def __call__(self, r: Array) -> Array:
        return _mean_of(self)(r)

    @abstractmethod
    def at(self, r: Array, c: Array) -> Array:
        """At a distance r, and a cosine c with the molecule's axis."""


class Wang2013(PublishedSurface):
    """Para-H2 with N2O, as a Morse/long-range function. c is 1 at the end with the nitrogen."""

    citation = Citation(
        "the H2-N2O surface", "L. Wang, D. Xie, R. J. Le Roy and P.-N. Roy, J. Chem. Phys. (2013)"
    )

    def at(self, r: Array, c: Array) -> Array:
        p = _parameters(WANG, c)
        depth, size = p["De"], p["Re"]
        tail, tail_in_well = (
            p["C6_scale"] * (p["c6"] / x**6 + p["c7"] / x**7 + p["c8"] / x**8) for x in (r, size)
        )
        y3, y5 = ((r**n - size**n) / (r**n + size**n) for n in (3, 5))
        series = sum(p[f"b{j}"] * y3**j for j in range(6))
        exponent = y5 * np.log(2 * depth / tail_in_well) + (1 - y5) * series
        ratio = np.exp(-exponent * y5) * tail / tail_in_well
        return np.asarray(WAVENUMBER * depth * ratio * (ratio - 2))


class Heijmen1997(PublishedSurface):
    """He with CO, from symmetry-adapted perturbation theory."""

    citation = Citation(
        "the He-CO surface",
        "T. G. A. Heijmen, R. Moszynski, P. E. S. Wormer and A. van der Avoird, "
        "J. Chem. Phys. 107, 9921 (1997)",
    )

    def at(self, r: Array, c: Array) -> Array:
        p, r = _parameters(HEIJMEN, c), r / BOHR
        values = sum(
            (p[f"a{part}"] + p[f"b{part}"] * r) * np.exp(-p[f"al{part}"] * r)
            for part in ("el", "ex")
        )
        values += p["ad"] * np.exp(-p["bd"] * r) + p["ai"] * np.exp(-p["bi"] * r)
        for n in range(6, 13):
            values += p[f"cd{n}"] * tang_toennies(n, p["bdd"] * r) / r**n
            values += p[f"ci{n}"] * tang_toennies(n, p["bi"] * r) / r**n
        return np.asarray(HARTREE * values)


@functools.cache
def _mean_of(surface: PublishedSurface) -> TabulatedPair:
    r, (cosines, weights) = np.geomspace(2, 60, 1000), leggauss(48)
    means = np.sum(surface.at(r[:, None], cosines) * weights / 2, axis=1)
    return TabulatedPair(np.transpose([r, means]))


def _parameters(text: str, c: Array) -> dict[str, Array]:
    """Each name in the text is followed by its coefficients, from l = 0."""
    series = re.findall(r"([A-Za-z]\w*)([-.\d\s]+)", text)
    return {name: legval(c, np.array(numbers.split(), float)) for name, numbers in series}
