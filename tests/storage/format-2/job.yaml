# A release wrote the run beside this file. Never write it again: add a folder for a new format.
system:
  particles: [{species: Ne, count: 10}]
temperatures: [4.0, 4.1]
path: {action: chin, slices: 2}
measure: [cycles]
histograms: {bins: 5}
run: {equilibration: 2000, sweeps: 45, seed: 1}
