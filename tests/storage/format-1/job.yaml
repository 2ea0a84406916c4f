# A release wrote the run beside this file. Never write it again: add a folder for a new format.
system:
  particles: [{species: He4, count: 2}]
temperatures: [3.0, 3.1]
measure: [cycles]
run: {equilibration: 40, sweeps: 45, seed: 1}
