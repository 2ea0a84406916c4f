# The superfluid and condensate fractions of liquid helium from 1 to 2.5 K, as a scan
#
# Each temperature is a task with its own number of slices.
system:
  particles: [{species: He4, count: 64}]
  pair_potential: aziz-1979
  box: {density: 0.02186}
temperatures: 1.0
path: {time_step: 0.025}    # twice the default: it lowers the energy by about 0.1 K an atom
run: {equilibration: 2000, sweeps: 30000}
measure: [density_matrix]
scan: {temperatures: [1.0, 1.5, 2.0, 2.25, 2.5]}
