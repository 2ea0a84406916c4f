"""The run directory: checkpoints, results.h5, summary.json and run.log."""
