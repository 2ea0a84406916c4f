"""The built-in potentials. `model.registry` gives them their names."""
