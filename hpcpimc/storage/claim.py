"""The sole right to write a run's directory, on file systems whose locks hold only within a node.

The holder is whoever made the file `claim-N` with the highest N. Making a file that must not exist
is atomic on every shared file system. The holder rewrites it every few seconds. A later launch
takes over by making the next one, if the holder's process is gone or its file stays unchanged.
"""

import json
import os
import secrets
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hpcpimc.errors import InputError, StorageError

BEAT_SECONDS = 3.0
PATIENCE_SECONDS = 30.0  # or five of the holder's longest silences, if sweeps are that slow
MOST_PATIENCE_SECONDS = 300.0  # a job that was once suspended must not block for hours
CLOCK_SKEW_SECONDS = 60.0  # between nodes


class Claim:
    """Making one raises InputError if another launch holds the folder. `tell` announces a wait."""

    def __init__(self, folder: Path, tell: Callable[[str], None]) -> None:
        self._folder, self._token = folder, secrets.token_hex(8)
        self._patience, self._last_beat = PATIENCE_SECONDS, time.monotonic()
        earlier = self._numbers()
        if earlier:
            self._outwait(self._file(max(earlier)), tell)
            if not self._file(max(earlier)).exists():  # it was released, and may be taken again
                earlier = self._numbers()
                if earlier:
                    raise taken(folder.parent)
        self._number = max(earlier, default=0) + 1
        try:
            self._write("x")
        except FileExistsError:
            raise taken(folder.parent) from None
        if max(self._numbers()) > self._number:
            self.release()
            raise taken(folder.parent)
        for number in earlier:
            self._file(number).unlink(missing_ok=True)

    def renew(self) -> None:
        """Show that it is alive, if that is due."""
        if time.monotonic() - self._last_beat >= BEAT_SECONDS:
            self.confirm()

    def confirm(self) -> None:
        """Raises StorageError if it was silent for so long that another launch took over."""
        if not self._is_own() or os.path.exists(self._file(self._number + 1)):
            raise StorageError(
                f"another launch has taken over {self._folder.parent} while this one stood still, "
                "or its files were removed. This one stops, and writes nothing more."
            )
        silence = time.monotonic() - self._last_beat
        self._patience = max(self._patience, min(5 * silence, MOST_PATIENCE_SECONDS))
        with suppress(OSError):
            self._write("r+")

    def release(self) -> None:
        if self._is_own():
            with suppress(OSError):
                self._file(self._number).unlink()

    def _write(self, mode: str) -> None:
        """In place and at one length, so that a full disk cannot empty it."""
        holder = {"token": self._token, "host": socket.gethostname(), "system": _system()}
        times = {"time": time.time(), "patience": self._patience}
        with self._file(self._number).open(mode) as file:
            file.write(json.dumps({**holder, "pid": os.getpid(), **times}).ljust(400) + "\n")
        self._last_beat = time.monotonic()

    def _outwait(self, file: Path, tell: Callable[[str], None]) -> None:
        holder = _read(file)
        patience, host = holder.get("patience", BEAT_SECONDS), holder.get("host", "another node")
        silence = time.time() - holder.get("time", time.time())
        if _has_ended(holder) or silence > patience + CLOCK_SKEW_SECONDS:
            return
        tell(f"A launch on {host} holds this run. Waiting up to {patience:.0f} s for it to stir.")
        deadline = time.monotonic() + patience
        while time.monotonic() < deadline and file.exists():
            time.sleep(BEAT_SECONDS / 10)
            if _read(file) not in (holder, {}):
                raise taken(self._folder.parent, f", on {host}")

    def _is_own(self) -> bool:
        """A file that cannot be read just now is no sign of another launch."""
        file = self._file(self._number)
        return _read(file).get("token", self._token) == self._token and not _is_gone(file)

    def _file(self, number: int) -> Path:
        return self._folder / f"claim-{number}"

    def _numbers(self) -> list[int]:
        endings = (each.name.removeprefix("claim-") for each in self._folder.glob("claim-*"))
        return [int(each) for each in endings if each.isdecimal()]


def taken(directory: Path, where: str = "") -> InputError:
    return InputError(
        f"another launch is running in {directory}{where}. "
        "Wait for it, or choose another directory with --output."
    )


def _read(file: Path) -> dict[str, Any]:
    """Opening it anew gets past the cache of NFS."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(file.read_text()))
    return {}


def _is_gone(file: Path) -> bool:
    try:
        file.stat()
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return False


def _system() -> str:
    """What processes share if they see the same process ids."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    return ""


def _has_ended(holder: dict[str, Any]) -> bool:
    """That can be seen only on its own node."""
    if not _system() or holder.get("system") != _system():
        return False
    try:
        return Path(f"/proc/{holder['pid']}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True
