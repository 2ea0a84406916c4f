# (H2)N at 1 K for N from 13 to 30, as a SLURM array
#
# hpcpimc slurm h2-scan.yaml --ranks 8 --time 4h --submit
# Each rank runs a replica. The larger clusters can freeze, so check that their replicas agree.
system:
  particles: [{species: H2, count: 13}]
temperatures: 1.0
run: {equilibration: 10000, sweeps: 200000}
measure: [density, superfluid_density]
scan:
  system.particles.0.count: [13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30]
