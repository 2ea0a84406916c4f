"""A formula of several coordinates, as a list of steps that also give its derivatives.

The kernel follows the steps, so there is no fit, and no range beyond which it fails.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import ClassVar

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model import formula

OPERATIONS: dict[str, Callable[..., Array]] = {  # in the order of kernels/vector/program.pyx
    name: (formula.OPERATIONS | {"above": np.greater})[name]
    for name in (
        *("Add", "Sub", "Mult", "Div", "sqrt", "min", "max", "above", "Pow"),
        *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc"),
    )
}
BINARY = "Add", "Sub", "Mult", "Div", "min", "max", "above", "Pow"
HIGHEST_PRODUCT = 64  # of the powers that are multiplied out
TINY = 1e-60  # under a root, so that its slope at 0 is a number

Step = tuple[str, int, int]  # an operation on two earlier entries. A unary one reads one twice.


class Steps:
    """Entries 0 to 2 are the coordinates. No other is made twice, and constants are folded."""

    def __init__(self) -> None:
        self.entries: list[Step | float | None] = [None] * 3
        self._places: dict[Step | float, int] = {}
        self.zero, self.one = self.entry(0.0), self.entry(1.0)

    def entry(self, content: Step | float) -> int:
        if content not in self._places:
            self._places[content] = len(self.entries)
            self.entries.append(content)
        return self._places[content]

    def apply(self, name: str, a: int, b: int | None = None) -> int:
        b = a if b is None else b
        first, second = self.entries[a], self.entries[b]
        if isinstance(first, float) and isinstance(second, float):
            return self.entry(float(_evaluate(name, np.array(first), np.array(second))))
        if (name == "Mult" and self.zero in (a, b)) or (name == "Div" and a == self.zero):
            return self.zero
        neutral = self.zero if name in ("Add", "Sub") else self.one
        if name in ("Add", "Sub", "Mult", "Div") and b == neutral:
            return a
        if name in ("Add", "Mult") and a == neutral:
            return b
        if name == "Pow" and isinstance(second, float):
            return self._power(a, second)
        return self.entry((name, a, b))

    def sum(self, terms: Iterable[int]) -> int:
        return reduce(lambda a, b: self.apply("Add", a, b), terms, self.zero)

    def _power(self, base: int, exponent: float) -> int:
        if exponent % 0.5 or not abs(exponent) <= HIGHEST_PRODUCT:
            return self.entry(("Pow", base, self.entry(exponent)))
        if exponent < 0:
            return self.apply("Div", self.one, self._power(base, -exponent))
        if exponent % 1:
            return self.apply("Mult", self._root(base), self._power(base, exponent - 0.5))
        half = self._power(base, exponent // 2) if exponent else self.one
        return self.apply(
            "Mult", self.apply("Mult", half, half), base if exponent % 2 else self.one
        )

    def _root(self, square: int) -> int:
        return self.apply("sqrt", self.apply("Add", square, self.entry(TINY)))

    def translate(self, tree: formula.Tree) -> int:
        if tree == "r":  # a missing coordinate is 0
            return self._root(self.sum(self.apply("Mult", axis, axis) for axis in range(3)))
        if not isinstance(tree, tuple):
            return "xyz".index(tree) if isinstance(tree, str) else self.entry(float(tree))
        name, (a, *others) = tree[0], map(self.translate, tree[1])
        if name in ("USub", "abs"):
            negative = self.apply("Sub", self.zero, a)
            return negative if name == "USub" else self.apply("max", a, negative)
        if name in ("UAdd", "sqrt"):
            return a if name == "UAdd" else self._root(a)
        return self.apply("log" if name == "ln" else name, a, *others)

    def needed_for(self, results: Iterable[int]) -> dict[int, Step]:
        """In an order in which they can be taken."""
        wanted, needed = set(results), {}
        for at in range(max(wanted), -1, -1):
            if at in wanted and isinstance(step := self.entries[at], tuple):
                wanted |= set(step[1:])
                needed[at] = step
        return dict(reversed(needed.items()))

    def slope(self, result: int, axis: int) -> int:
        """The chain rule, step by step."""
        slopes = {axis: self.one}
        for at, (name, a, b) in self.needed_for([result]).items():
            inner = [slopes.get(each, self.zero) for each in (a, b)[: 1 + (name in BINARY)]]
            outer = self._partials(name, a, b, at)
            slopes[at] = self.sum(
                self.apply("Mult", *two) for two in zip(outer, inner, strict=True)
            )
        return slopes.get(result, self.zero)

    def _partials(self, name: str, a: int, b: int, result: int) -> list[int]:
        do, one, number = self.apply, self.one, self.entry
        match name:
            case "Add" | "Sub":
                return [one, one if name == "Add" else number(-1.0)]
            case "Mult":
                return [b, a]
            case "Div":
                return [do("Div", one, b), do("Sub", self.zero, do("Div", result, b))]
            case "min" | "max":
                first = do("above", *((a, b) if name == "max" else (b, a)))
                return [first, do("Sub", one, first)]
            case "above":
                return [self.zero] * 2
            case "Pow":
                lower = do("Pow", a, do("Sub", b, one))
                return [do("Mult", b, lower), do("Mult", result, do("log", a))]
            case "sqrt" | "log":
                return [do("Div", number(0.5), result) if name == "sqrt" else do("Div", one, a)]
            case "exp":
                return [result]
            case "sin" | "sinh" | "cosh":
                return [do({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[name], a)]
            case "cos":
                return [do("Sub", self.zero, do("sin", a))]
            case "tan" | "tanh":
                return [do("Add" if name == "tan" else "Sub", one, do("Mult", result, result))]
        peak = number((2 if name == "erf" else -2) / math.sqrt(math.pi))
        return [do("Mult", peak, do("exp", do("Sub", self.zero, do("Mult", a, a))))]


@dataclass(frozen=True)
class Program:
    kernel: ClassVar[str] = "Program"
    steps: Steps
    result: int
    dimensions: int

    @classmethod
    def of(cls, given: formula.Formula, dimensions: int) -> "Program":
        steps = Steps()
        return cls(steps, steps.translate(given.tree), dimensions)

    def at(self, points: Array) -> Array:
        """+inf wherever it is undefined."""
        values = {n: np.array(c) for n, c in enumerate(self.steps.entries) if isinstance(c, float)}
        values |= {n: points[..., n] if n < self.dimensions else np.array(0.0) for n in range(3)}
        needed = self.steps.needed_for([self.result])
        last_read = {each: at for at, step in needed.items() for each in step[1:]}
        for at, (name, a, b) in needed.items():
            values[at] = _evaluate(name, values[a], values[b])
            for spent in (each for each in {a, b} if last_read[each] == at):
                del values[spent]
        found = np.broadcast_to(values[self.result], points.shape[:-1])
        return np.where(np.isnan(found), np.inf, found)

    def laplacian(self) -> "Program":
        steps = self.steps
        if any(step[0] in ("min", "max") for step in steps.needed_for([self.result]).values()):
            raise ValueError(
                "abs, min and max make kinks, which partial averaging cannot follow. Smooth them, "
                "or turn partial_averaging off."
            )
        bends = [steps.slope(steps.slope(self.result, n), n) for n in range(self.dimensions)]
        return Program(steps, steps.sum(bends), self.dimensions)

    @cached_property
    def listing(self) -> tuple[Array, Array, Array, list[float]]:
        """What kernels/vector/program.pyx reads. Each entry has a register of its own."""
        steps, names = self.steps, list(OPERATIONS)

        def gradient(of: int) -> list[int]:
            return [steps.slope(of, n) if n < self.dimensions else steps.zero for n in range(3)]

        slopes = gradient(self.result)
        outputs = [self.result, *slopes, *(each for slope in slopes for each in gradient(slope))]
        taken: dict[int, Step] = {}
        ends = []
        for count in (1, 4, 13):
            taken |= steps.needed_for(outputs[:count])
            ends.append(len(taken))
        rows = [(names.index(name), a, b, at) for at, (name, a, b) in taken.items()]
        constants = [each if isinstance(each, float) else 0.0 for each in steps.entries]
        table = np.array(rows, np.intc).reshape(-1, 4)
        return table, np.array(ends, np.intc), np.array(outputs, np.intc), constants


@np.errstate(all="ignore")
def _evaluate(name: str, a: Array, b: Array) -> Array:
    return np.asarray(OPERATIONS[name](*(a, b)[: 1 + (name in BINARY)]), float)
