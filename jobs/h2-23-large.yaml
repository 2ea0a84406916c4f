# (H2)23, between superfluid and solid, sized for 256 ranks
#
#   mpirun -n 256 python -m hpcpimc h2-23-large.yaml
#
# 8 replicas x 32 temperatures are 256 walkers. The run stops cleanly within its walltime, and
# the same command continues it, on any number of ranks.
system:
  particles: [{species: H2, count: 23}]
temperatures: {from: 1, to: 4, count: 32}
replicas: 8
run:
  equilibration: 50000
  sweeps: 1000000
  walltime: "04:00:00"      # what the batch system grants
  checkpoint_every: 10min
measure: [density, pair_distribution, cycles]
