"""Text files, as editors save them."""

import difflib
import json
import os
from pathlib import Path

from hpcpimc.errors import InputError

LARGEST_FILE = 16 * 2**20
# A byte that is not UTF-8 is taken as Windows-1252, which holds the letters of Latin-1.
WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def read_text(path: Path, largest: int = LARGEST_FILE) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}. {_suggest_file(path)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > largest:
        raise InputError(f"{path} is larger than {largest >> 20} MB. Is it the right file?")
    # JSON's rule reads a byte-order mark, or else the zero bytes of wide ASCII.
    encoding = json.detect_encoding(data)
    text = data.decode(encoding, "surrogateescape" if "8" in encoding else "replace")
    return text.translate(WINDOWS).replace("\N{BYTE ORDER MARK}", "").rstrip("\x1a")


def _suggest_file(path: Path) -> str:
    try:
        names = [each.name for each in path.parent.iterdir()]
    except OSError:
        return f"The folder {path.parent} does not exist either."
    close = difflib.get_close_matches(path.name, names, n=1, cutoff=0.75)
    return f"Did you mean {close[0]}?" if close else "Check the name and the folder."


def user_path(text: str | os.PathLike[str]) -> Path:
    """With `~` expanded. Unlike `Path.expanduser`, an unknown `~name` is left as it is."""
    return Path(os.path.expanduser(text))
