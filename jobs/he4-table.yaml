# (He4)8 with a pair potential from a table, which holds aziz-1979
#
# The table must lie beside this file: hpcpimc example aziz-1979.dat > aziz-1979.dat
system:
  particles: [{species: He4, count: 8}]
  pair_potential: {type: table, file: aziz-1979.dat, length_unit: angstrom, energy_unit: K}
  confinement: {radius: 11, strength: 10.8}
temperatures: 0.5
run: {sweeps: 50000}
