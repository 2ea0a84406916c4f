# Liquid helium at 1.1765 K and saturated vapour pressure
system:
  particles: [{species: He4, count: 64}]
  pair_potential: aziz-1979
  box: {density: 0.02182}
temperatures: 1.1765
run: {equilibration: 2000, sweeps: 20000}
measure: [pair_distribution]
