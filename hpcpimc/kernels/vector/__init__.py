"""The actions of smooth potentials, on vector lanes. docs/kernels.md is their guide."""
