# Stopped in production: a periodic box, with a pair-product table and the worm's open paths.
system:
  particles: [{species: He4, count: 8}]
  box: {lengths: 10}
temperatures: 1.5
path: {action: pair-product, slices: 16}
sampling: {precision: double}
measure: [density_matrix, pair_distribution, structure_factor, scattering_function, cycles]
histograms: {bins: 6, waves: 3}
run: {equilibration: 300, sweeps: 230, seed: 2}
output: run
