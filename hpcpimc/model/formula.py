"""A user's formula. It is parsed into a tree of NumPy functions, and never run as Python."""

import ast
import copy
import math
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise

import numpy as np

from hpcpimc.arrays import Array

LONGEST = 10_000  # characters
DEEPEST = 200  # operations, one inside another

FUNCTIONS: dict[str, Callable[..., Array]] = {
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "erf": np.vectorize(math.erf, otypes=[float]),
    "erfc": np.vectorize(math.erfc, otypes=[float]),
    "min": np.minimum,
    "max": np.maximum,
}
OPERATIONS: dict[str, Callable[..., Array]] = {
    "Add": np.add,
    "Sub": np.subtract,
    "Mult": np.multiply,
    "Div": np.divide,
    "Pow": np.power,
    "USub": np.negative,
    "UAdd": np.positive,
    **FUNCTIONS,
}

NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<sign>\*\*|[-+*/^(),])|\S")
TYPESET = str.maketrans("\N{MINUS SIGN}\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}", "-**")

# A number, the name of a variable, or an operation with its arguments.
Tree = float | str | tuple[str, tuple["Tree", ...]]


class Formula:
    """Arithmetic on named arrays: `Formula("a * r^2", ["r"], {"a": 0.5})(r=distances)`.

    Anything else raises ValueError, with the fix. A constant of the user's hides `pi` or `e`.
    """

    def __init__(
        self, text: str, variables: Iterable[str], constants: Mapping[str, float] | None = None
    ) -> None:
        self.text = text
        names: dict[str, Tree] = {variable: variable for variable in sorted(variables)}
        for name, value in (constants or {}).items():
            if name in names or name in FUNCTIONS:
                kind = "variable" if name in names else "function"
                raise ValueError(f"the constant '{name}' has the name of a {kind}. Rename it.")
            if not re.fullmatch(NAME, name):
                raise ValueError(f"'{name}' cannot name a constant. Use letters, digits and _.")
            if not math.isfinite(value):
                raise ValueError(f"the constant '{name}' must be a finite number, not {value}.")
            names[name] = float(value)
        names.setdefault("pi", math.pi)
        names.setdefault("e", math.e)
        self.tree = _parse(text, names)

    @property
    def used(self) -> frozenset[str]:
        """The variables that occur."""
        return _variables(self.tree)

    def __call__(self, **variables: Array | float) -> Array:
        """Values in the broadcast shape of the arguments, inf or NaN where it is undefined."""
        arrays = {name: np.asarray(value, dtype=float) for name, value in variables.items()}
        values = np.empty(np.broadcast_shapes(*(each.shape for each in arrays.values())))
        with np.errstate(all="ignore"):
            values[...] = _evaluate(self.tree, arrays)
        return values

    def summands(self) -> list["Formula"]:
        """Parts that add up to it, with one variable each where its sums allow that."""
        parts = []
        for tree in _summands(self.tree):
            parts.append(copy.copy(self))
            parts[-1].tree = tree
        return parts


def _parse(text: str, names: Mapping[str, Tree]) -> Tree:
    if len(text) > LONGEST:
        raise ValueError(f"the formula has more than {LONGEST:,} characters. Use a table.")
    tokens = list(TOKEN.finditer(text.translate(TYPESET)))
    if not tokens:
        raise ValueError("the formula is empty.")
    # Python sees token i as the name _i, so neither its keywords nor its literals apply.
    source = " ".join(
        token[0].replace("^", "**") if token.lastgroup == "sign" else f"_{place}"
        for place, token in enumerate(tokens)
    )
    words = [token[0] for token in tokens]
    _check_tokens(tokens, names)
    if words.count("(") != words.count(")"):
        raise ValueError(
            f"the formula has {words.count('(')} '(' but {words.count(')')} ')'. Match them."
        )
    try:
        return _translate(ast.parse(source, mode="eval").body, words, names, 0)
    except (RecursionError, MemoryError):
        raise ValueError(_TOO_DEEP) from None
    except SyntaxError as error:
        raise ValueError(_TOO_DEEP if "too many" in error.msg else _MALFORMED) from None


_TOO_DEEP = f"the formula chains more than {DEEPEST} operations. Simplify it, or use a table."
_MALFORMED = "the formula is incomplete. Check that each operator stands between two values."
_COMMA = "Commas only part the two arguments of min and max: write decimals with a point."


def _check_tokens(tokens: list[re.Match[str]], names: Mapping[str, Tree]) -> None:
    for token in tokens:
        if token.lastgroup is None:
            fix = "Give only the right-hand side." if token[0] == "=" else ""
            raise ValueError(
                f"a formula cannot contain {token[0]!r} (character {token.start() + 1}). "
                + (fix or "Use numbers, names, + - * / ^ and round brackets.")
            )
    for token, following in zip(tokens, [*(each[0] for each in tokens[1:]), ""], strict=True):
        word = token[0]
        if word in FUNCTIONS and following != "(":
            raise ValueError(f"{word} needs its argument in brackets, as in {word}(...).")
        if token.lastgroup == "name" and word not in FUNCTIONS and word not in names:
            if following == "(":
                raise ValueError(f"'{word}' is not a function. Use {', '.join(FUNCTIONS)}.")
            fix = "Define it as a constant" if word.isidentifier() else "Write powers with ^"
            raise ValueError(f"'{word}' is unknown. {fix}, or use {', '.join(names)}.")
    for left, right in pairwise(tokens):
        ends_value = left[0] == ")" or (left.lastgroup != "sign" and left[0] not in FUNCTIONS)
        if ends_value and (right[0] == "(" or right.lastgroup != "sign"):
            raise ValueError(
                f"an operator is missing between '{left[0]}' and '{right[0]}'. "
                f"For a product, write {left[0]}*{right[0]}."
            )


def _translate(node: ast.expr, words: list[str], names: Mapping[str, Tree], depth: int) -> Tree:
    if depth > DEEPEST:
        raise ValueError(_TOO_DEEP)
    match node:
        case ast.Name(id=label):
            word = words[int(label[1:])]
            value = names[word] if word in names else float(word.lower().replace("d", "e"))
            if value == math.inf:
                raise ValueError(f"{word} is too large a number.")
            return value
        case ast.BinOp(left, operator, right):
            operation, arguments = type(operator).__name__, [left, right]
        case ast.UnaryOp(sign, operand):
            operation, arguments = type(sign).__name__, [operand]
        case ast.Call(ast.Name(id=label), arguments, []):
            operation = words[int(label[1:])]
            wanted = 2 if operation in ("min", "max") else 1
            if len(arguments) != wanted:
                takes = "two arguments" if wanted == 2 else "one argument"
                raise ValueError(f"{operation} takes {takes}, not {len(arguments)}. {_COMMA}")
        case ast.Tuple([_, *_]):
            raise ValueError(f"the formula has a stray comma. {_COMMA}")
        case _:
            raise ValueError(_MALFORMED)
    return operation, tuple([_translate(each, words, names, depth + 1) for each in arguments])


def _evaluate(tree: Tree, arrays: Mapping[str, Array]) -> Array | float:
    if isinstance(tree, tuple):
        return OPERATIONS[tree[0]](*[_evaluate(each, arrays) for each in tree[1]])
    return arrays[tree] if isinstance(tree, str) else tree


def _variables(tree: Tree) -> frozenset[str]:
    if isinstance(tree, tuple):
        return frozenset().union(*map(_variables, tree[1]))
    return frozenset([tree] if isinstance(tree, str) else [])


def _summands(tree: Tree) -> list[Tree]:
    """Opens sums, and constant multiples of sums, until a part has only one variable."""
    if not isinstance(tree, tuple) or len(_variables(tree)) < 2:
        return [tree]
    operation, (left, right) = tree[0], (tree[1][0], tree[1][-1])
    if operation == "Add":
        return _summands(left) + _summands(right)
    if operation == "Sub":
        return _summands(left) + _summands(("USub", (right,)))
    if operation in ("USub", "UAdd"):
        return [(operation, (part,)) for part in _summands(left)]
    if operation in ("Mult", "Div") and not _variables(right):
        return [(operation, (part, right)) for part in _summands(left)]
    if operation == "Mult" and not _variables(left):
        return [(operation, (left, part)) for part in _summands(right)]
    return [tree]
