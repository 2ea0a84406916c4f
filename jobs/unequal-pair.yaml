# Two particles of unequal mass in a trap, with a pair potential given as a formula
#
# The exact energy is 2.92580, and the kinetic energies are 1.51077 and 1.29478.
units: reduced
system:
  particles:
    - {species: light, count: 1}
    - {species: heavy, count: 1, mass: 4}
  pair_potential: {type: expression, formula: "-4 * exp(-r^2)"}
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.7
run: {sweeps: 500000}
