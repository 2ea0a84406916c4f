"""From a job file or a dict to a validated, frozen `Job`."""
