"""Errors whose message is all that a user needs."""


class InputError(ValueError):
    """A job, flag or directory that cannot be used. Nothing has been written."""


class StorageError(OSError):
    """Stored data that cannot be read or written."""


class CollapseError(FloatingPointError):
    """The paths have left the range in which the potential is fitted."""


# These are reported without a traceback.
PLAIN_ERRORS = (InputError, OSError, FloatingPointError, MemoryError)


def exit_code(error: BaseException) -> int:
    return 2 if isinstance(error, InputError) else 1
