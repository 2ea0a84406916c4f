from collections.abc import Callable

class Meter:
    work: float
    alarm: float
    on_alarm: Callable[[], float]
