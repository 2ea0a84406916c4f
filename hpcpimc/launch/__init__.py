"""A run over ranks: MPI, tasks, the loop, the clock, signals and checkpoints."""
