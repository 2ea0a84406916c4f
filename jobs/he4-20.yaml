# (He4)20 at 0.5 K, which is all but in its ground state
#
# energy_intrinsic per atom lies just above the ground state's -1.628 K.
# Each rank runs a replica of its own, so more ranks give smaller error bars.
system:
  particles: [{species: He4, count: 20}]
  pair_potential: aziz-1979
temperatures: 0.5
run:
  equilibration: 3000
  sweeps: 40000
measure: [density, pair_distribution, cycles]
