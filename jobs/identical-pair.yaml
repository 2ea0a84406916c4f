# Two identical particles in a trap, as bosons and as fermions
units: reduced
system:
  dimensions: 3
  particles: [{species: X, count: 2, statistics: bose}]
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.5
run: {sweeps: 400000}
measure: [pair_distribution]
scan: {system.particles.0.statistics: [bose, fermi]}
