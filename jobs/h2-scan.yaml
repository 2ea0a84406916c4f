# (H2)N at 1 K for N from 13 to 30, as a SLURM array
#
#   hpcpimc slurm h2-scan.yaml --time 4h --submit
#
# Each size runs until it meets both targets. Those that switch between a solid and a liquid take
# by far the longest.
system:
  particles: [{species: H2, count: 13}]
temperatures: 1.0
run:
  target_error: {superfluid_fraction: 0.05, energy_per_particle: 0.02}
  equilibration: 12000  # a long run repays a well-learned weight between the two states
  sweeps: 1000000
  seed: 1
measure: [density, superfluid_density]
scan:
  system.particles.0.count: [13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30]
