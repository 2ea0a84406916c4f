"""The units that a file's headings and comments state, in their usual spellings."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

Kind = Literal["length", "energy"]

INVERSE = r"\s*(?:\^|\*\*)?\s*[({]?\s*[-⁻\N{EN DASH}]\s*[1¹](?:\})?"
PER_MOLE = rf"(?:\s*[.*·]?\s*mol{INVERSE}|\s*(?:/|_|per|_per_)?\s*mole?)"
MICRO = "(?:u|µ|μ|micro[- ]?)"
HARTREE = r"(?:hartrees?(?![- ]fock)|E_?h|Ha)"
# By the name under which `quantities` knows each. Where one begins another, the longer is first.
SPELLINGS: dict[Kind, dict[str, str]] = {
    "energy": {
        "kcal/mol": "(?:kcal|kilocalories?)" + PER_MOLE + "?",
        "kJ/mol": "(?:kJ|kilojoules?)" + PER_MOLE + "?",
        "cal/mol": "cal" + PER_MOLE,
        "J/mol": "J(?:oules?)?" + PER_MOLE,
        "cm^-1": rf"cm{INVERSE}|1\s*/\s*cm|cm_?1|"
        r"(?:inv(?:erse)?|reciprocal)[_ ]?(?:cm|centimet\w+)|wave\s?numbers?",
        "millihartree": rf"(?:m|milli[- ]?){HARTREE}|mH",
        "microhartree": rf"{MICRO}(?:{HARTREE}|H)",
        "hartree": HARTREE,
        "millirydberg": "mRyd?",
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
ANY = "|".join([ATOMIC, *(each for kind in SPELLINGS.values() for each in kind.values())])
UNIT = re.compile(rf"(?<![^\W_])(?:{ANY})(?![^\W_])", re.IGNORECASE)

SUBSCRIPT = r"(?:_?(?:\d+|ij|int|pot|pair|tot|total)|_\w+?)?"
QUANTITIES: dict[Kind, str] = {
    "length": rf"(?:[rxyzd]|dist|distance|separation|length|radius|position|pos|coord(?:inate)?"
    rf"|geometry)s?{SUBSCRIPT}",
    "energy": rf"(?:d?[veuw]|phi|pmf|pot|potentials?|energy|energies){SUBSCRIPT}"
    r"(?:\s*\((?:[rxyz]|[^()]{4,20})\))?(?:\s*/\s*(?:k_?b?|hc))?",
}
MARK = r"(?:\s*(?:[-(\[{/_,.:=\"']|\b(?:is|are|given|in|of|units?)\b))*\s*"
VALUE = r"\d\.\d|\de[-+]?\d|[=:]\s*[-+]?\d"
# A line with one of these may speak of something else, or of an earlier form of the numbers.
ASIDE = (
    rf"{VALUE}|\b(?:from|orig\w*|conver\w*|multipl\w*|comput\w*|calcul\w*|coeff\w*|c_?\d+|forces?"
    r"|grad\w*|time|temp\w*|(?<!\()d?t|cell|lattice|box|side|vel\w*|err\w*|depth|dipole|zpe|de|re"
    r"|fit\w*|measur\w*|niels)\b"
)
SCALE = (
    r"\b10\s*(?:\^|\*\*)\s*[({]?-?\d+|\b10[⁻¹²³⁴⁵⁶]+|\b1e[-+]?\d+|\b10{2,}\s*[*x×]|[*x×]\s*10{2,}"
)
CONVERTED = r"\b(?:converted|scaled|changed)\b.*\b(?:in)?to\s+"


class Mention(NamedTuple):
    kind: Kind
    unit: str
    weight: int  # 3: the outcome of a conversion; 2: of a named quantity; 1: of all; 0: unclear


def stated_units(lines: Iterable[str], kind: Kind, bare: bool = False) -> list[str]:
    """The units of that kind which the lines state most plainly. Several leave it unclear.

    A `bare` name in a plain sentence counts too, if it is no abbreviation.
    """
    found = [each for line in lines for each in _mentions(line, bare) if each.kind == kind]
    most = max([1, *(each.weight for each in found)])
    return list(dict.fromkeys(each.unit for each in found if each.weight == most))


def hinted_units(lines: Iterable[str], kind: Kind) -> list[str]:
    """Those that the lines name at all, but as the unit of a number, and so may have meant."""
    found = (each for line in lines for each in _mentions(line, bare=False) if each.kind == kind)
    return list(dict.fromkeys(each.unit for each in found if each.unit not in MODEL_UNITS))


def scale_factor(line: str, kind: Kind) -> str | None:
    """The power of ten in a phrase such as `10^6 V/Eh`, or `V in 1e-6 hartree`."""
    factor = re.search(SCALE, line) if "=" not in line else None
    if not factor:
        return None
    before, after = line[: factor.start()].removesuffix(" x "), line[factor.end() :].lstrip(" *x×")
    quantity = rf"(?<![^\W_])(?:{QUANTITIES[kind]}){MARK}"
    follows = _ends(before, rf"{quantity}(?:(?:{ANY})[)\]]?)?\s*[*x×]?\s*")
    leads = kind_of_column(after)
    return factor[0].strip() if leads == kind or (follows and not leads) else None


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
    line = re.sub(r"\\[sSN](?![a-z])", "", line)  # Grace's subscripts and superscripts
    line = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}|[$\\]", r"\1", line)  # LaTeX
    for match in UNIT.finditer(line):
        before, after = line[: match.start()][-60:], line[match.end() :]
        if not _is_incidental(before, after):
            for kind, unit in _meanings(match[0]):
                weight = _weight(kind, line, before, match[0], after, bare)
                if weight or len(match[0]) > 1:
                    yield Mention(kind, unit, weight)


def _weight(kind: Kind, line: str, before: str, word: str, after: str, bare: bool) -> int:
    def follows(each: Kind) -> bool:
        return _ends(before, rf"(?<![^\W_])(?:{QUANTITIES[each]}){MARK}")

    if re.match(r"[)\]}]?\s*(?:[=:]\s*[-+.]?\d|[-+]?\d+\.\d)", after):  # as in `De (K) = 10.8`
        return 0
    if _meanings(word)[0][1] in MODEL_UNITS:  # which also stand in formulas
        return 2 * (follows(kind) and _ends(before, r"(?:[(\[/]|\bin|\bof)\s*"))
    if _ends(before, rf"{CONVERTED}|(?<![^\W_])(?:{ANY})\s*(?:to|-+>)\s*"):
        return 3
    if follows(kind):
        return 2
    if len(_meanings(word)) > 1 and follows("energy" if kind == "length" else "length"):
        both = rf"(?<![^\W_])(?:{QUANTITIES[kind]})\s*(?:and|,|&)|\bpotentials?\b"
        return int(bool(re.search(both, before, re.IGNORECASE)) and not bare)
    if _ends(before, r"(?<![\w-])units?(?:\s*[:=][^=:]*|\s+)") or (
        is_only_units(line) and len(line.strip("# ")) > 1
    ):
        return 1
    if re.search(ASIDE, line, re.IGNORECASE):
        return 0
    stands_free = re.search(r"(?:^|\s)$", before) and re.match(r"[.,;]?(?:$|\s)", after)
    is_plain = bare and bool(stands_free) and len(word) > 3 and not _ends(before, r"\bper\s+")
    return int(is_plain or _is_marked(before, word, after))


def _meanings(word: str) -> list[tuple[Kind, str]]:
    for kind, units in SPELLINGS.items():
        for unit, pattern in units.items():
            if re.fullmatch(pattern, word, re.IGNORECASE):
                return [(kind, unit)]
    return list(ATOMIC_UNITS.items())


def _is_incidental(before: str, after: str) -> bool:
    """Part of a value, as in `10.8 K` or `eps/K = 10.8`, or of a force's unit, as in `eV/A`."""
    energies, lengths = ("|".join(SPELLINGS[kind].values()) for kind in ("energy", "length"))
    return bool(
        _ends(before, r"(?<![\w^{(-])[-+]?\d(?:[-+\d.:e]*\s*|\d*\.[-+\de]+\s*[(\[]\s*)|\bfrom\s+")
        or _ends(before, rf"(?<![^\W_])(?:{energies})\s*/\s*")
        or re.match(r"\s*[\^-]+\d\b|\d|[⁻²³]", after)
        or re.match(rf"\s*/\s*(?:{lengths})(?![^\W_])", after, re.IGNORECASE)
    )


def _is_marked(before: str, word: str, after: str) -> bool:
    """In brackets, alone or in a list, or after `in`."""
    others = rf"(?:(?:{ANY})\s*(?:and|,|/)\s*)?"
    if word in ("CM", "PM", "FM"):  # a centre of mass, or a time of day
        return False
    if _ends(before, rf"[(\[{{]\s*{others}") and re.match(r"\s*[)\]},/]", after):
        return True
    ends_phrase = len(word) > 1 or bool(re.match(r"\s*(?:$|[,;)]|and\b)", after))
    is_introduced = _ends(before, rf"\b(?:in|units\s+(?:of|are))\s+{others}")
    return (ends_phrase and is_introduced) or word.lower().startswith("atomic")


def _ends(text: str, pattern: str) -> bool:
    return bool(re.search(rf"(?:{pattern})$", text, re.IGNORECASE))
