"""Annotations for the keys in `schema`: how a value is read, and what an editor should allow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo

from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import choose
from hpcpimc.reader.potentials import REQUIRED, Parameter, read_potential

Form = dict[str, Any]  # a JSON schema
TEXT_NUMBER = {"type": "string", "pattern": r"^\s*[-+]?[.0-9]"}  # as 1e5, or with a unit
NUMERIC: Form = {"anyOf": [{"type": "number"}, TEXT_NUMBER]}


@dataclass(frozen=True, eq=False)
class Reader:
    """`read` comes before the annotations to its left, whose JSON schema `form` then amends."""

    read: Callable[..., object]
    form: Callable[[Form], Form]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return BeforeValidator(self.read).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Form:
        return self.form(handler(schema))


def either(*forms: Form) -> Form:
    return {"anyOf": [each for form in forms for each in form.get("anyOf", [form])]}


def one_of(*choices: str) -> Reader:
    return Reader(lambda value: choose(value, choices), lambda _: {"enum": list(choices)})


def whole(least: int, most: int) -> Reader:
    form = either({"type": "integer", "minimum": least, "maximum": most}, TEXT_NUMBER)
    return Reader(lambda value: quantities.whole_number(value, least, most), lambda _: form)


def quantity(kind: str, read: Callable[..., float] = quantities.positive_quantity) -> Reader:
    def in_units(value: object, info: ValidationInfo) -> float:
        return read(value, kind, info.context == "physical")

    return Reader(in_units, lambda _: dict(NUMERIC))


def unless(word: str, meaning: object = None) -> Reader:
    """Lets `word` stand for `meaning`."""
    return Reader(
        lambda value: meaning if str(value).strip().lower() == word else value,
        lambda form: either(form, {"const": word}),
    )


def potential(keys: Mapping[str, Mapping[str, Parameter]]) -> Reader:
    def read(value: object, info: ValidationInfo) -> dict[str, Any] | None:
        return read_potential(value, keys, info.context == "physical")

    required = {
        name: [key for key, each in own.items() if each.default is REQUIRED]
        for name, own in keys.items()
    }
    sections = [
        {
            "type": "object",
            "properties": {"type": {"const": name}} | {key: {} for key in keys[name]},
            "required": ["type", *required[name]],
            "additionalProperties": False,
        }
        for name in keys
    ]
    return Reader(read, lambda _: either({"enum": [n for n in keys if not required[n]]}, *sections))


def listed(value: object) -> object:
    return value if isinstance(value, list | None) else [value]


def with_single_entry(form: Form) -> Form:
    return either(form, *(each["items"] for each in form.get("anyOf", [form]) if "items" in each))


def _switch(value: object) -> object:
    """`true` is a section with all of its defaults, and `false` none."""
    word = str(value).lower()
    if word in ("true", "yes", "on"):
        return {}
    return None if word in ("false", "no", "off") else value


Energy = Annotated[float, quantity("energy")]
Length = Annotated[float, quantity("length")]
Coordinate = Annotated[float, quantity("length", quantities.any_quantity)]
Duration = Annotated[float, Reader(quantities.duration, lambda _: {"type": "string"})]
Number = Annotated[float, Reader(quantities.number, lambda _: dict(NUMERIC))]
Auto = unless("auto")
Listed = Reader(listed, with_single_entry)
Switch = Reader(_switch, lambda form: either(form, {"type": "boolean"}))
