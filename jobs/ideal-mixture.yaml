# Two ideal Bose species of different masses in one trap
#
# The energy is the sum of those of the two gases, each given by the cycle recursion.
units: reduced
system:
  particles:
    - {species: light, count: 5, statistics: bose}
    - {species: heavy, count: 3, statistics: bose, mass: 3}
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.8
path: {slices: 4}
run: {sweeps: 200000}
measure: [cycles]
