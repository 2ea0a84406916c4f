# The Morse oscillator: levels 2.111068 and 5.583204
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: morse, depth: 10, width: 1}
temperatures: 0.3
run: {sweeps: 400000}
measure: [correlation, density]
