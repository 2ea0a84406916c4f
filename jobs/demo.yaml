# Seven para-H2 molecules over six temperatures: about a minute on 2 ranks
system:
  particles: [{species: H2, count: 7}]        # bosons, with the Silvera-Goldman potential
temperatures: {from: 2, to: 3.5, count: 6}    # kelvin, in geometric steps
run:
  equilibration: 1000
  target_error: {energy_per_particle: 0.15, superfluid_fraction: 0.06, mean_square_radius: 0.5}
  sweeps: 100000                              # at most: it ends once all targets are reliably met
