# He4 in a pore of radius 6 A through silicon nitride: a shell on the wall, around a thin core
system:
  particles: [{species: He4, count: 30}]
  pair_potential: aziz-1979
  external_potential: {type: cylinder, radius: 6, density: 0.078, epsilon: 10.22, sigma: 2.628}
  box: {lengths: [12, 12, 20], periodic: [z]}
temperatures: 2.0
run: {equilibration: 2000, sweeps: 40000, seed: 1}
measure: [profile, planar_density, structure_factor]
