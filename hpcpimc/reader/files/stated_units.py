"""The units that a file's headings and comments state, in their usual spellings."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

Kind = Literal["length", "energy"]

INVERSE = r"\s*(?:\^|\*\*)?\s*[({]?\s*[-⁻]\s*[1¹](?:\})?"
PER_MOLE = rf"(?:\s*[.*·]?\s*mol{INVERSE}|\s*(?:/|_|per|_per_)?\s*mole?)"
MICRO = "(?:u|µ|μ|micro-?)"
HARTREE = r"(?:hartrees?(?![- ]fock)|E_?h|Ha)"
# By the name under which `quantities` knows each. Where one begins another, the longer is first.
SPELLINGS: dict[Kind, dict[str, str]] = {
    "energy": {
        "kcal/mol": "kcal" + PER_MOLE + "?",
        "kJ/mol": "kJ" + PER_MOLE + "?",
        "cal/mol": "cal" + PER_MOLE,
        "J/mol": "J" + PER_MOLE,
        "cm^-1": rf"cm{INVERSE}|1\s*/\s*cm|cm_?1|inv_?cm|wave\s?numbers?",
        "millihartree": rf"(?:m|milli-?){HARTREE}|mH",
        "microhartree": rf"{MICRO}(?:{HARTREE}|H)",
        "hartree": HARTREE,
        "rydberg": "Ryd?|rydbergs?",
        "MeV": "(?-i:MeV)",
        "meV": "meV",
        "microelectron_volt": MICRO + "eV",
        "eV": r"eV|electron\s?volts?",
        "mK": "mK|millikelvins?",
        "uK": MICRO + "(?:K|kelvins?)",
        "K": "kelvins?|(?-i:K)",
        "J": "joules?|(?-i:J)",
        "erg": "ergs?",
        **{f"planck_constant*{each}Hz": f"{each}Hz" for each in "kMGT"},
        "epsilon": "eps(?:ilon)?|ε",
    },
    "length": {
        "angstrom": r"[aå]ngstr(?:o|ö|oe)ms?|ang(?:s|st)?|å|(?-i:AA?)",
        "bohr": r"bohrs?(?!\s+(?:inst|magn))|a_?0|a₀",
        "nm": "nm|nanomet(?:er|re)s?",
        "pm": "pm|picomet(?:er|re)s?",
        "fm": "fm",
        "um": MICRO + "m",
        "cm": "cm",
        "m": r"met(?:er|re)s?|(?<!_)(?-i:m)",
        "sigma": "sigma|(?-i:\N{GREEK SMALL LETTER SIGMA})",
    },
}
ATOMIC = r"a\.\s?u\.?|(?-i:au|AU)|atomic[ _]units?"
ATOMIC_UNITS: dict[Kind, str] = {"length": "bohr", "energy": "hartree"}
MODEL_UNITS = ("sigma", "epsilon")  # whose size a file does not give
ANY = "|".join([*(each for kind in SPELLINGS.values() for each in kind.values()), ATOMIC])
UNIT = re.compile(rf"(?<![^\W_])(?:{ANY})(?![^\W_])", re.IGNORECASE)

SUBSCRIPT = r"(?:_?(?:\d+|ij|int|pot|pair|tot|total)|_\w+?)?"
QUANTITIES: dict[Kind, str] = {
    "length": rf"(?:[rxyzd]|dist|distance|separation|length|radius|position|pos|coord(?:inate)?"
    rf"|geometry|xyz)s?{SUBSCRIPT}",
    "energy": rf"(?:d?[veuw]|phi|pmf|pot|potentials?|energy|energies){SUBSCRIPT}"
    r"(?:\s*\((?:[rxyz]|[^()]{4,20})\))?(?:\s*/\s*(?:k_?b?|hc))?",
}
MARK = r"(?:\s*(?:[-(\[{/_,:=\"']|\b(?:is|are|given|in|of|units?)\b))*\s*"
OF_ANOTHER = r"\b(?:f|forces?|t|temp\w*|cell|lattice|box|vel\w*|c_?\d+|err\w*|depth|dipole)"


class Mention(NamedTuple):
    kind: Kind
    unit: str
    weight: int  # 3: the outcome of a conversion; 2: of a named quantity; 1: of the whole file


def stated_units(lines: Iterable[str], kind: Kind, bare: bool = False) -> list[str]:
    """The units of that kind which the lines state most plainly. Several leave it unclear.

    A `bare` name in the middle of a sentence counts too, unless it is a single letter.
    """
    found = [each for line in lines for each in _mentions(line, bare) if each.kind == kind]
    most = max((each.weight for each in found), default=0)
    return list(dict.fromkeys(each.unit for each in found if each.weight == most))


def kind_of_column(label: str) -> Kind | None:
    """What a column holds, if its heading says."""
    for kind, pattern in QUANTITIES.items():
        if re.match(rf"(?:{pattern})(?![^\W_]|\s*/\s*d[rx]\b)", label, re.IGNORECASE):
            return kind
    return None


def is_only_units(text: str) -> bool:
    return bool(UNIT.search(text)) and not re.search(r"\w", UNIT.sub("", text.replace("and", "")))


def _mentions(line: str, bare: bool) -> Iterator[Mention]:
    line = re.sub(r"(?<![\w.^-])\d[:.)]\s*(?=[A-Za-z])", " ", line)  # the numbers of columns
    line = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}|[$\\]", r"\1", line)  # LaTeX
    listing = is_only_units(line) and len(line.strip("# ")) > 1
    listing |= bool(re.search(r"\bunits?\s*[:=]", line, re.IGNORECASE))
    for match in UNIT.finditer(line):
        before, after = line[: match.start()][-60:], line[match.end() :]
        if _is_incidental(before, after):
            continue
        for kind, unit in _meanings(match[0]):
            other: Kind = "length" if kind == "energy" else "energy"
            if _ends(before, r"\b(?:convert|scal|chang)\w*\b.*\b(?:in)?to\s+"):
                yield Mention(kind, unit, 3)
            elif _ends(before, rf"(?<![^\W_])(?:{QUANTITIES[kind]}){MARK}"):
                yield Mention(kind, unit, 2)
            elif _ends(before, rf"(?:(?<![^\W_])(?:{QUANTITIES[other]})|{OF_ANOTHER}){MARK}"):
                continue
            elif listing or _is_marked(before, match[0], after) or (bare and len(match[0]) > 2):
                yield Mention(kind, unit, 1)


def _meanings(word: str) -> Iterable[tuple[Kind, str]]:
    for kind, units in SPELLINGS.items():
        for unit, pattern in units.items():
            if re.fullmatch(pattern, word, re.IGNORECASE):
                return [(kind, unit)]
    return ATOMIC_UNITS.items()


def _is_incidental(before: str, after: str) -> bool:
    """Part of a value, as in `10.8 K` or `eps/K = 10.8`, or of a compound unit, as in `eV/A`."""
    return bool(
        _ends(before, rf"(?<![\w^{{(-])[-+]?\d[-+\d.:e]*\s*|\bfrom\s+|(?<![^\W_])(?:{ANY})\s*/\s*")
        or re.match(r"[)\]}]?\s*[=:]\s*[-+.]?\d|\s*\^?-?\d\b|[⁻²³]", after)
        or re.match(rf"\s*/\s*(?:{ANY})(?![^\W_])", after, re.IGNORECASE)
    )


def _is_marked(before: str, word: str, after: str) -> bool:
    if re.search(r"[(\[{]\s*$", before) and re.match(r"\s*[)\]}]", after):
        return True
    if word.lower() in MODEL_UNITS:
        return False
    introduction = rf"\b(?:in|units\s+(?:of|are))\s+(?:(?:{ANY})\s*(?:and|,)\s*)?"
    ends_phrase = len(word) > 1 or bool(re.match(r"\s*(?:$|[,;)]|and\b)", after))
    return (ends_phrase and _ends(before, introduction)) or word.lower().startswith("atomic")


def _ends(text: str, pattern: str) -> bool:
    return bool(re.search(rf"(?:{pattern})$", text, re.IGNORECASE))
