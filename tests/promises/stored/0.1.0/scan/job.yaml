# Tasks 0 and 1 are finished, task 2 stopped in production, and task 3 has not begun.
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.5
path: {action: primitive}
sampling: {precision: double}
scan: {path.slices: [3, 4, 6, 8]}
run: {equilibration: 100, sweeps: 230, seed: 6}
output: run
