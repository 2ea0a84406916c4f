# A search for the time step, from the default one. It stopped in the first of its three tasks.
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: harmonic, omega: 1}
temperatures: 0.25
path: {time_step: auto}
run: {equilibration: 100, sweeps: 230, seed: 7}
output: run
