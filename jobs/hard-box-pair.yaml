# Two bosons that repel each other between hard walls
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 2, statistics: bose}]
  external_potential: {type: walls, lengths: [2]}
  pair_potential: {type: expression, formula: "5 * exp(-4 * r^2)"}
temperatures: 1
measure: [density, pair_distribution]
