"""Structure files in any format: XYZ by our own reader, and the others by ASE's."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hpcpimc.errors import InputError
from hpcpimc.reader.files.frame import Frame
from hpcpimc.reader.files.lammps import UNITS
from hpcpimc.reader.files.stated_units import stated_units
from hpcpimc.reader.files.xyz import read_xyz

PLAIN_ENDINGS = (".xyz", ".extxyz", ".txt", ".dat", ".csv")
# ASE does not know these by their endings, or takes them for another format.
LAMMPS_DATA = (".data", ".lmp")


def read_structure(path: Path, count: int) -> Frame:
    """The last frame, which must have so many atoms. An XYZ file may have any ending."""
    if path.suffix.lower() in PLAIN_ENDINGS or not path.is_file():
        return read_xyz(path, count)
    form = _format_of(path)
    try:
        frame = _read_with_ase(path, form) if form else None
    except Exception as error:  # its readers fail in every way on a file of another kind
        try:
            return read_xyz(path, count)
        except InputError:
            raise InputError(
                f"{path} cannot be read as {form}: {error!r}. Save it as XYZ."
            ) from None
    if frame is None or not frame.names:
        return read_xyz(path, count)
    if len(frame.names) != count:
        raise InputError(f"{path} has {len(frame.names)} atoms, but the job has {count} particles.")
    return frame


def _format_of(path: Path) -> str | None:
    from ase.io.formats import UnknownFileTypeError, filetype, ioformats

    if path.suffix.lower() in LAMMPS_DATA:
        return "lammps-data"
    try:
        form = filetype(str(path.absolute()))
    except (UnknownFileTypeError, OSError):
        return None
    return form if form in ioformats and form not in ("xyz", "extxyz") else None


def _unit(path: Path) -> str:
    """ASE converts a format's fixed unit to angstrom, but not one that a remark names."""
    with path.open(errors="replace") as file:
        head = file.read(2000)
    if style := re.search(r"\bunits = (\w+)", head):  # as LAMMPS writes it
        return {**UNITS, "nano": ("nm", "")}.get(style[1], ("angstrom",))[0]
    return next(iter(stated_units(re.findall(r"positions\{\w+\}", head), "length")), "angstrom")


@contextmanager
def _ase_without_mpi() -> Iterator[None]:
    """It would use MPI before that has started, or wait for ranks that read no file."""
    from ase.parallel import DummyMPI, world

    before = vars(world).get("comm")
    vars(world)["comm"] = DummyMPI()
    try:
        yield
    finally:
        vars(world)["comm"] = before


def _read_with_ase(path: Path, form: str) -> Frame:
    import ase.io

    with warnings.catch_warnings(), _ase_without_mpi():
        warnings.simplefilter("ignore")
        atoms = ase.io.read(str(path.absolute()), -1, form, False, do_not_split_by_at_sign=True)
    assert not isinstance(atoms, list)
    names = list(atoms.symbols)
    if form.startswith("lammps") and "type" in atoms.arrays:  # of which ASE would make elements
        names = list(map(str, atoms.arrays["type"]))
    return Frame(
        atoms.positions,
        names,
        _unit(path),
        atoms.arrays.get("masses"),
        atoms.cell.lengths() if atoms.pbc.all() else None,
        (f"read by ASE as {form}, in its last frame",),
    )
