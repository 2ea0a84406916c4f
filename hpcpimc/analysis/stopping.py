"""Whether a run with `run.target_error` may end."""

import math

from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.parts import first_half
from hpcpimc.analysis.targets import missed_targets
from hpcpimc.storage.record import Record

MARGIN = 0.8  # An error bar is good to a fifth, so its forecast must be so much below the target.


def reasons_to_go_on(record: Record) -> list[str]:
    """A run that ended once its error bar was small enough would pick one that is small by luck.

    So the first half decides, by the error that it forecasts for the whole. The whole run's own
    error bar is then hardly ever what holds it up, and is as honest as that of a fixed length.
    """
    job, whole = record.header.job, analyse(record)
    if missed := list(missed_targets(job, whole.results)):
        return [f"The error of {name} is up to {a:.2g}, for {b:g}." for name, a, b in missed]
    half = analyse(first_half(record))
    gain = math.sqrt((whole.sweeps - whole.dropped_sweeps) / (half.sweeps - half.dropped_sweeps))
    return [
        f"The first half forecasts an error of up to {error / gain:.2g} in {name}, for {target:g}."
        for name, error, target in missed_targets(job, half.results, MARGIN * gain, doubting=False)
    ]
