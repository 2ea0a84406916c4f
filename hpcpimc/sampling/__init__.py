"""Walkers and ladders, with no files and no clock."""
