"""Moves. Each keeps detailed balance alone, and sees the potential only through `Action`."""
