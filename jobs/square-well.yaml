# A particle in a square well: ground state -9.1803
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: square-well, depth: 10, width: 2}
temperatures: 0.25
measure: [correlation, density]
