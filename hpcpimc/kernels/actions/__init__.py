"""Actions that wrap another, and add a term or a weight to it."""
