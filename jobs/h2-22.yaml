# (H2)22 at 6 K with a Lennard-Jones potential: a standard test of path integral methods
#
# The energy is near -17.7 K a molecule. At 6 K the cluster has some vapour around it, so the
# confinement is part of the model.
system:
  particles: [{species: H2, count: 22, mass: 2, statistics: boltzmann}]
  pair_potential: {type: lennard-jones, epsilon: 34.2, sigma: 2.96}
  confinement: {radius: 11.84, strength: 34.2, power: 20}
temperatures: 6
run:
  equilibration: 5000
  sweeps: 200000
