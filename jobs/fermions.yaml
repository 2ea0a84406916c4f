# Three fermions in a trap: energy 10.51557, and an average sign of 0.55601
units: reduced
system:
  dimensions: 3
  particles: [{species: X, count: 3, statistics: fermi}]
  external_potential: {type: harmonic, omega: 1}
temperatures: 1
run: {sweeps: 400000}
