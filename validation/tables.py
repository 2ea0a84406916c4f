"""Markdown rows, ready for the docs."""

import math


def row(*cells):
    print("\n| " + " | ".join(map(str, cells)) + " |", end="", flush=True)


def value(mean, error):
    """As in -17.712(18): the error is in units of the last digits."""
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{mean:.{decimals}f}({error * 10**decimals:.0f})"


def estimate(observable, divisor=1):
    flag = "" if observable.reliable else f" [{', '.join(observable.problems)}]"
    return value(observable.mean / divisor, observable.error / divisor) + flag
