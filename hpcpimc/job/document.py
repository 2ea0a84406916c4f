"""A job as nested dicts and lists, which remembers where each key was written."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hpcpimc.errors import InputError
from hpcpimc.job.quantities import describe
from hpcpimc.job.text import read_text

Key = tuple[str | int, ...]
MOST_VALUES = 100_000  # aliases can make a short file endless
DEEPEST = 20


class Problem(Exception):
    """What is wrong with a key. `Document.error` adds where it stands."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


class Inner(ValueError):
    """An error in a key inside the value that is being validated."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


def split_key(path: str) -> Key:
    return tuple(int(part) if part.isdecimal() else part for part in path.strip().split("."))


def suggest(word: object, choices: Iterable[str]) -> str:
    """The likely fix for a word that is not one of the choices."""
    choices = list(choices)
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices)}."


def choose(value: object, choices: Iterable[str]) -> str:
    word = str(value).strip().lower()
    if word not in choices:
        raise ValueError(f"{describe(value)} is not available. {suggest(value, choices)}")
    return word


@dataclass
class Document:
    """Scalars from YAML stay strings: its own guesses turn `010` into 8 and `4:00` into 240."""

    name: str
    folder: Path
    tree: Any = None
    places: dict[Key, str] = field(default_factory=dict)
    assigned: list[Key] = field(default_factory=list)

    @classmethod
    def from_file(cls, path: Path) -> "Document":
        document = cls(str(path), path.parent)
        document.tree = document._parse(read_text(path), (), None)
        if not isinstance(document.tree, dict):
            raise InputError(
                f"{path} holds no keys such as 'system:'. Start from `hpcpimc example minimal`."
            )
        return document

    @classmethod
    def from_mapping(cls, job: Mapping[str, Any]) -> "Document":
        return cls("the job", Path(), _copy(job))

    def copy(self) -> "Document":
        return replace(self, tree=_copy(self.tree), places=dict(self.places))

    def assign(self, assignment: str) -> None:
        """Apply one `--set KEY.PATH=VALUE`."""
        place = f"--set {assignment}"
        path, equals, text = assignment.partition("=")
        key = split_key(path)
        if not equals or "" in key:
            raise InputError(f"{place}: write KEY.PATH=VALUE, as in --set run.sweeps=1000")
        if key[0] == "scan" and len(key) > 1:  # whose own keys hold dots
            key = ("scan", path.strip().removeprefix("scan."))
        self.put(key, self._parse(text, key, place), place)
        self.assigned.append(key)

    def put(self, key: Key, value: Any, place: str) -> None:
        """Set a value, and any sections that lead to it, as if they were written at `place`."""
        node = self.tree
        for depth, part in enumerate(key, start=1):
            if isinstance(node, list) and part not in range(len(node)):
                raise InputError(f"{place}: '{part}' must be an index from 0 to {len(node) - 1}")
            if isinstance(node, dict) and part not in node:
                node[part] = None
                self.places[key[:depth]] = place
            if depth == len(key):
                self.places = {k: v for k, v in self.places.items() if k[:depth] != key}
                self.places[key] = place
                node[part] = _copy(value)
            elif isinstance(key[depth], int) and not isinstance(node[part], list):
                node[part] = [node[part]]  # a list of one may be written without brackets
            elif not isinstance(node[part], dict | list):
                named = str(part).endswith("potential") and node[part] not in (None, "none")
                node[part] = {"type": node[part]} if named else {}
            node = node[part]

    def place(self, key: Key) -> str:
        """Where the key was written, or else the nearest section around it."""
        known = (key[:length] for length in range(len(key), 0, -1))
        return next((self.places[each] for each in known if each in self.places), self.name)

    def error(self, problem: Problem) -> InputError:
        key = problem.key
        return InputError(f"{self.place(key)}: {'.'.join(map(str, key))}: {problem}")

    def _parse(self, text: str, key: Key, place: str | None) -> Any:
        try:
            return self._convert(yaml.compose(text, yaml.SafeLoader), key, place)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            where = place or f"{self.name}, line {mark.line + 1 if mark else 1}"
            opened = error.context_mark and f" {error.context} from line "
            context = f"{opened}{error.context_mark.line + 1}" if error.context_mark else ""
            raise InputError(
                f"{where}: not valid YAML: {error.problem}{context}. "
                "Indent with spaces, put a space after each colon, and close every bracket."
            ) from None
        except (yaml.YAMLError, RecursionError):
            raise InputError(
                f"{place or self.name}: this is not YAML text. Save it as UTF-8."
            ) from None

    def _convert(self, node: yaml.Node | None, key: Key, place: str | None) -> Any:
        if len(self.places) > MOST_VALUES or len(key) > DEEPEST:
            raise InputError(f"{self.name}: too many or too deeply nested values for a job")
        if node is None or node.tag == "tag:yaml.org,2002:null":
            return None
        if isinstance(node, yaml.ScalarNode):
            return node.value
        is_list = isinstance(node, yaml.SequenceNode)
        items: dict[str | int, Any] = {}
        for index, item in enumerate(node.value):
            marker, value = (item, item) if is_list else item
            part = index if is_list else str(marker.value)
            inner = (*key, part)
            self.places[inner] = place or f"{self.name}, line {marker.start_mark.line + 1}"
            if part in items:
                raise self.error(Problem(inner, "this key is given twice. Remove one of them."))
            items[part] = self._convert(value, inner, place)
        return list(items.values()) if is_list else items


def _copy(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _copy(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_copy(item) for item in value]
    return str(value) if isinstance(value, Path) else value
