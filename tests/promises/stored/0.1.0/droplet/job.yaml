# Finished: a mixture on a tempered ladder with replicas, from a table and an XYZ file.
system:
  particles: [{species: He4, count: 2}, {species: X, count: 1, mass: 40}]
  pair_potentials:
    - {between: [He4, X], potential: {type: table, file: potential.dat}}
  confinement: {radius: 7, strength: 30}
  start: start.xyz
temperatures: [1.5, 2]
replicas: 2
path: {action: chin, slices: 16}
measure: [density, pair_distribution, cycles, superfluid_density, paths]
histograms: {bins: 4}
run: {equilibration: 200, sweeps: 125, seed: 1}
output: run
