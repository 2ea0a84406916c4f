# Stopped in production: fermions under an umbrella, on a tempered ladder with replicas.
units: reduced
system:
  dimensions: 1
  particles: [{species: F, count: 2, statistics: fermi}]
  external_potential: {type: polynomial, coefficients: [6, 0, -12, 0, 6]}
temperatures: [2.5, 3.5]
replicas: 2
path: {action: takahashi-imada, slices: 8}
sampling: {precision: double, multicanonical: {nodes: 7}}
measure: [density, correlation]
histograms: {bins: 6}
run: {equilibration: 500, sweeps: 230, seed: 3}
output: run
