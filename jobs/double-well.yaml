# The double well -x^2/2 + 0.04 x^4, whose lowest level is split by 0.021023
#
# The temperature must lie well below the splitting. examples/double_well.py draws the results.
units: reduced
system:
  dimensions: 1
  particles: [{species: X, count: 1}]
  external_potential: {type: polynomial, coefficients: [0, 0, -0.5, 0, 0.04]}
temperatures: 0.007
path: {slices: 160}
run: {sweeps: 3000000, seed: 1}
measure: [correlation, density, paths]
