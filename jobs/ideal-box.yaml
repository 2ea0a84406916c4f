# Eight ideal bosons in a periodic cube, which has an exact answer
#
# Energy 3.84640, heat capacity 13.2632, superfluid fraction 0.53717, condensate fraction 0.71311.
units: reduced
system:
  particles: [{species: boson, count: 8, statistics: bose}]
  box: {lengths: [4, 4, 4]}
temperatures: 0.8
run: {sweeps: 400000}
measure: [density_matrix, cycles]
