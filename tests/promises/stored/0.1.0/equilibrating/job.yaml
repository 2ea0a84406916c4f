# Stopped in equilibration, while the moves are tuned and an umbrella is learnt.
units: reduced
system:
  particles: [{species: A, count: 2, statistics: bose}, {species: B, count: 1, mass: 2}]
  pair_potential: none
  external_potential: {type: harmonic, omega: 1}
temperatures: [0.7, 1]
path: {action: primitive, slices: 8}
sampling:
  precision: double
  moves: [bisection, local, multigrid-v, shift, worm]
  multicanonical: {axis: x, range: [-0.5, 0.5], nodes: 5}
measure: [cycles]
run: {equilibration: 100, sweeps: 200, seed: 5}
output: run
