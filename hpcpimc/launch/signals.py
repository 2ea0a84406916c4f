"""The signals that ask for a checkpoint and a clean stop."""

import atexit
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGUSR1)


def collect_signals(received: list[int]) -> list[int]:
    """From now on, collect them in that list, instead of dying of them."""
    for each in STOP_SIGNALS:
        signal.signal(each, lambda number, _: received.append(number))
    return received


def ignore_signals_at_exit() -> None:
    """As it exits, Python makes a handled signal fatal again, but leaves an ignored one so."""
    for each in STOP_SIGNALS:
        atexit.register(signal.signal, each, signal.SIG_IGN)


@contextmanager
def collecting_signals() -> Iterator[list[int]]:
    """Collect stop signals in the block; then restore the caller's handlers and raise them."""
    if threading.current_thread() is not threading.main_thread():
        yield []
        return
    before = {each: signal.getsignal(each) for each in STOP_SIGNALS}
    received = collect_signals([])
    try:
        yield received
    finally:
        for each, handler in before.items():
            signal.signal(each, signal.SIG_DFL if handler is None else handler)
    for each in {signal.SIGINT, signal.SIGTERM}.intersection(received):
        signal.raise_signal(each)
