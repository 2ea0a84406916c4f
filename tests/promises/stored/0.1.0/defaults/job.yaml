# Stopped in production. The release chose the ladder, the confinement, the path and the seed, and
# the run must go on with its choices when the defaults have changed.
system:
  particles: [{species: Ne, count: 2}]
temperatures: {from: 4, to: 5, count: auto}
run: {sweeps: 230}
output: run
