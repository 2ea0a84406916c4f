# The harmonic oscillator: energy 0.500045, and a gap of 1
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.1
run: {sweeps: 400000}
measure: [correlation, density]
