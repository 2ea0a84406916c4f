"""Walkers, their tuning and tempering, and the loop that runs them over ranks."""
