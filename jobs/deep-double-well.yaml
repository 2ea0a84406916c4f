# A double well so deep that only multicanonical sampling finds both sides: energy -3.47536
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: polynomial, coefficients: [0, 0, -0.5, 0, 0.015]}
temperatures: 0.1
sampling: {multicanonical: true}
run: {equilibration: 50000, sweeps: 1000000}
measure: [density]
