# The smallest useful job: 20 helium atoms at 1 K, with every default
system:
  particles: [{species: He4, count: 20}]
temperatures: 1.0
