"""Places an open ladder of temperatures, from pilot runs. Only rank 0 imports it."""

import numpy as np

from hpcpimc.analysis.ladder import propose_ladder
from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.reader.requests import with_ladder
from hpcpimc.sampling.pilot import Spreads, measure_spreads, pilot_temperatures


def place_ladder(job: Job, spreads: Spreads | None = None) -> Job:
    """With its ladder placed, if it was open. Any `spreads` that are not given are measured."""
    if not job.ladder_is_open:
        return job
    found = sorted((spreads or measure_spreads(job, pilot_temperatures(job))).items())
    if refusal := next((each for _, each in found if isinstance(each, str)), None):
        raise InputError(refusal)
    temperatures, values = np.array(found, float).T.tolist()
    return with_ladder(job, propose_ladder(temperatures, values))
