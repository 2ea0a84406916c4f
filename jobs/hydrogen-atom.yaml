# The hydrogen atom in atomic units: an electron and a fixed Coulomb centre
#
# It is all but in its ground state, of energy -0.5 hartree.
units: reduced
system:
  particles: [{species: electron, count: 1}]
  external_potential: {type: coulomb, strength: -1}
temperatures: 0.03
path: {action: pair-product, time_step: 0.2}
run: {sweeps: 400000}
measure: [density]
