"""Compiled samplers and estimators. They know nothing of MPI, files or YAML."""
