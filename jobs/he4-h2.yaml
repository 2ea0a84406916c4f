# A hydrogen cluster coated with helium
#
# Between the species there is no built-in potential. This Lennard-Jones one is only a model.
system:
  particles: [{species: H2, count: 4}, {species: He4, count: 8}]
  pair_potentials:
    - {between: [H2, He4], potential: {type: lennard-jones, epsilon: 14, sigma: 3.0}}
temperatures: 0.6
run: {equilibration: 3000, sweeps: 40000}
measure: [density]
