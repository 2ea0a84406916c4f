"""The pair-product action: the exact density matrix of two particles, fitted to a table.

`pair.Pair` states the problem, `tabulate.tabulate` solves it, and `table.LinkTable` is the result.
"""
