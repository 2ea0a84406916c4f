"""From a job file or a dict to a checked, frozen `Job`. Only rank 0 imports it."""
