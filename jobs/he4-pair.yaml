# Two helium atoms in a trap, with the pair-product action at a long time step
#
# The exact energy is 7.3870 K, and the superfluid fraction 0.5109.
system:
  particles: [{species: He4, count: 2}]
  pair_potential: aziz-1979
  external_potential: {type: harmonic, omega: 2}
temperatures: 1
path: {action: pair-product, slices: 40}
run: {sweeps: 500000}
