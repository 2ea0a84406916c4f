# (H2)13 across its superfluid crossover, with parallel tempering
#
# Run it on 24 ranks, or on a divisor of 24. A multiple of 24 adds replicas.
system:
  particles: [{species: H2, count: 13}]
  pair_potential: silvera-goldman
temperatures: {from: 1, to: 4, count: 24}    # kelvin, in geometric steps
run:
  equilibration: 5000
  sweeps: 100000
measure: [density, cycles]
