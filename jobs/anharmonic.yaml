# The anharmonic oscillator x^2/2 + x^4: energy 0.803771, and a gap of 1.93412
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: polynomial, coefficients: [0, 0, 0.5, 0, 1]}
temperatures: 0.1
run: {sweeps: 400000}
measure: [correlation, density]
