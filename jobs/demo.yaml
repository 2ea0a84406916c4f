# Seven para-H2 molecules over six temperatures: about a minute on 2 ranks
system:
  particles: [{species: H2, count: 7}]        # bosons, with the Silvera-Goldman potential
temperatures: {from: 2, to: 3.5, count: 6}    # kelvin, in geometric steps
run:
  equilibration: 1000
  sweeps: 15000
