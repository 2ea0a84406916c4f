"""External potentials: those that are built in, and how a user's own are fitted."""
