# A mixed cluster of para-hydrogen and ortho-deuterium, which share a pair potential
system:
  particles: [{species: H2, count: 9}, {species: D2, count: 4}]
temperatures: 1.5
run: {equilibration: 3000, sweeps: 40000}
measure: [density]
