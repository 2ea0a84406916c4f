# Liquid helium at 2 K and saturated vapour pressure, with its structure
#
# Each rank runs a replica of its own, so more ranks give smaller error bars.
system:
  particles: [{species: He4, count: 64}]
  pair_potential: aziz-1979
  box: {density: 0.02191}    # atoms in a cubic angstrom
temperatures: 2.0
run: {equilibration: 2000, sweeps: 30000}
measure: [pair_distribution, structure_factor, scattering_function, paths]
