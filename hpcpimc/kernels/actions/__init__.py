"""Potential actions: one source, compiled for each instruction set."""
