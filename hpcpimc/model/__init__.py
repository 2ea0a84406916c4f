"""The Hamiltonian and its discretisation, as plain NumPy."""
