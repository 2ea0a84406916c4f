# A heavy impurity in a droplet of helium
#
# The impurity is a model: a Lennard-Jones site of mass 40.
system:
  particles:
    - {species: He4, count: 16}
    - {species: X, count: 1, mass: 40}
  pair_potentials:
    - {between: [He4, X], potential: {type: lennard-jones, epsilon: 30, sigma: 3.1}}
temperatures: 0.8
run: {equilibration: 3000, sweeps: 40000}
measure: [pair_distribution, superfluid_density, density_matrix]
