"""A job as nested dicts and lists, which remembers where each key was written."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hpcpimc.errors import InputError
from hpcpimc.reader.files.text import read_text
from hpcpimc.reader.files.yaml_text import BadLine, check_commas, plain_text
from hpcpimc.reader.quantities import describe

Key = tuple[str | int, ...]
MOST_VALUES = 100_000  # aliases can make a short file endless
DEEPEST = 20
MERGE, MOST_MERGES = "tag:yaml.org,2002:merge", 20
LARGEST_JOB = 2**20  # bytes
CASED = ("constants", "target_error")  # whose keys are names of the user's
SYNONYMS = {
    **dict.fromkeys(("boson", "bosons", "bosonic", "bose-einstein"), "bose"),
    **dict.fromkeys(("fermion", "fermions", "fermionic", "fermi-dirac"), "fermi"),
    **dict.fromkeys(("boltzmannon", "boltzmannons", "distinguishable"), "boltzmann"),
}


class JobKeyError(Exception):
    """What is wrong with a key. `Document.error` adds where it stands."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


class InnerKeyError(ValueError):
    """An error in a key inside the value that is being validated."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


def split_key(path: str) -> Key:
    key: Key = ()
    parts = path.strip().split(".")
    for at, part in enumerate(parts):
        if key and key[-1] in CASED:  # such a name may hold dots
            return (*key, ".".join(parts[at:]))
        key += (int(part) if part.isdecimal() and len(part) < 10 else part.lower(),)
    return key


def _folded(name: object, within: Key) -> str:
    """The case of a key does not matter."""
    if within == ("scan",):
        return ".".join(map(str, split_key(str(name))))
    return str(name) if within and within[-1] in CASED else str(name).strip().lower()


def suggest(word: object, choices: Iterable[str]) -> str:
    """The likely fix for a word that is not one of the choices."""
    choices = list(choices)
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices)}."


def choose(value: object, choices: Iterable[str]) -> str:
    """In any case, and with a space, - or _ between its words."""
    word = str(value).strip().lower()
    word = SYNONYMS.get(word, word)
    word = next((each for each in choices if _joined(each) == _joined(word)), word)
    if word not in choices:
        raise ValueError(f"{describe(value)} is not available. {suggest(value, choices)}")
    return word


def _joined(name: str) -> str:
    return re.sub(r"[\s_-]+", "-", name)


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
        document.tree = document._parse(read_text(path, LARGEST_JOB), (), None)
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
            key = ("scan", ".".join(map(str, key[1:])))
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
                node[part] = _copy(value, key)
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

    def error(self, problem: JobKeyError) -> InputError:
        key = problem.key
        return InputError(f"{self.place(key)}: {'.'.join(map(str, key))}: {problem}")

    def _parse(self, text: str, key: Key, place: str | None) -> Any:
        try:
            return self._convert(yaml.compose(plain_text(text), yaml.SafeLoader), key, place)
        except BadLine as error:
            raise InputError(f"{place or f'{self.name}, line {error.line}'}: {error}") from None
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            where = place or f"{self.name}, line {mark.line + 1 if mark else 1}"
            opened = error.context_mark and f" {error.context} from line "
            context = f"{opened}{error.context_mark.line + 1}" if error.context_mark else ""
            raise InputError(
                f"{where}: not valid YAML: {error.problem}{context}. "
                "Indent with spaces, put a space after each colon, and close every bracket."
            ) from None
        except RecursionError:
            raise _too_much(place or self.name) from None
        except yaml.YAMLError:
            raise InputError(
                f"{place or self.name}: this is not YAML text. Save it as UTF-8."
            ) from None

    def _convert(self, node: yaml.Node | None, key: Key, place: str | None) -> Any:
        if len(self.places) > MOST_VALUES or len(key) > DEEPEST:
            raise _too_much(self.name)
        if node is None or node.tag == "tag:yaml.org,2002:null":
            return None
        if isinstance(node, yaml.ScalarNode):
            return node.value
        assert isinstance(node, yaml.CollectionNode)
        check_commas(node)
        is_list = isinstance(node, yaml.SequenceNode)
        items: dict[str | int, Any] = {}
        entries = [(each, each) for each in node.value] if is_list else _merged(node, key)
        for index, (marker, value) in enumerate(entries):
            if not (is_list or isinstance(marker, yaml.ScalarNode)):
                raise BadLine(marker.start_mark.line + 1, "a key must be a single word.")
            part = index if is_list else _folded(marker.value, key)
            inner = (*key, part)
            self.places[inner] = place or f"{self.name}, line {marker.start_mark.line + 1}"
            if part in items:
                raise self.error(JobKeyError(inner, "this key is given twice. Remove one of them."))
            items[part] = self._convert(value, inner, place)
        return list(items.values()) if is_list else items


def _merged(node: yaml.Node, key: Key, depth: int = 0) -> list[tuple[yaml.Node, yaml.Node]]:
    """A mapping's entries, and those that `<<` brings. Its own win, and then the earlier ones."""
    if not isinstance(node, yaml.MappingNode) or depth > MOST_MERGES:
        raise BadLine(node.start_mark.line + 1, "<< takes a set of keys, or a list of a few.")
    entries = [entry for entry in node.value if entry[0].tag != MERGE]
    for value in (value for name, value in node.value if name.tag == MERGE):
        sources = value.value if isinstance(value, yaml.SequenceNode) else [value]
        for source in sources:
            present = {_folded(name.value, key) for name, _ in entries}
            inherited = _merged(source, key, depth + len(sources))
            entries += [each for each in inherited if _folded(each[0].value, key) not in present]
    return entries


def _too_much(name: str) -> InputError:
    return InputError(
        f"{name}: too many or too deeply nested values for a job. "
        f"It may hold {MOST_VALUES:,}, counting each use of an alias, {DEEPEST} levels deep."
    )


def _copy(value: Any, key: Key = ()) -> Any:
    if len(key) > DEEPEST:
        raise _too_much("the job")
    if isinstance(value, Mapping):
        items = {_folded(name, key): item for name, item in value.items()}
        if len(items) < len(value):
            raise InputError(f"the job: two of the keys {list(value)} differ only in case.")
        return {name: _copy(item, (*key, name)) for name, item in items.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_copy(item, (*key, 0)) for item in value]
    return str(value) if isinstance(value, Path) else value


@contextmanager
def errors_at(key: Key) -> Iterator[None]:
    """Turns a ValueError into a problem with that key."""
    try:
        yield
    except ValueError as error:
        raise JobKeyError((*key, *getattr(error, "key", ())), str(error)) from None
