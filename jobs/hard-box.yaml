# A particle between hard walls, by the method of images: energy 4.943826
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: walls, lengths: [1]}
temperatures: 2
measure: [correlation, density]
