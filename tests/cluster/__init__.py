"""Tests that need Open MPI, parallel HDF5 or SLURM, and are skipped without them."""
