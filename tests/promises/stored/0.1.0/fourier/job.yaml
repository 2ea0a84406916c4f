# Stopped in production: Fourier paths that exchange, with blocks of a fixed length.
units: reduced
system:
  dimensions: 2
  particles: [{species: B, count: 3, statistics: bose}]
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.8
path: {action: fourier, modes: 3, partial_averaging: true}
sampling: {precision: double}
measure: [cycles, correlation]
run: {equilibration: 200, sweeps: 230, block: 10, seed: 4}
output: run
