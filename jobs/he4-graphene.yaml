# He4 on corrugated graphene, with an atom for every third hexagon: the commensurate solid
#
# The box holds 9 x 6 rectangular cells of 2.4595 x 4.26 A, and so 108 hexagons.
system:
  particles: [{species: He4, count: 36}]
  external_potential: {type: graphene, corrugated: true}
  box: {lengths: [22.1356, 25.56, 20], periodic: [x, y]}
temperatures: 1.0
run: {equilibration: 2000, sweeps: 20000, seed: 1}
measure: [structure_factor, planar_density, profile]
