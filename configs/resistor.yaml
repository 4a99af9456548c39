# A straight thin-film resistor, from S-parameters at 201 points from 45 MHz to 5 GHz: the problem
# of Table 2 in Yun et al. (2000). The circuit is a reconstruction and the bounds are ours.
# The data are generated from the paper's values, plus noise: see generated/resistor.recipe.
#
# The line is short against a wavelength, so the data fix the sums rsq + r2sq and csq + c2sq far
# better than their parts. The fit is good and says so: look at the parameters' status.
version: 1
netlist: ../netlists/resistor.cir
device: resistor

parameters:
  # The first kind of square, and its coupling to the next.
  ccou:  {min: 0.1f, max: 1n, scale: log, unit: F}
  rsq:   {min: 1m, max: 10, scale: log, unit: Ohm}
  lsq:   {min: 0.1p, max: 1n, scale: log, unit: H}
  csq:   {min: 0.01f, max: 100f, scale: log, unit: F}
  # The second kind.
  ccou2: {min: 0.1f, max: 1n, scale: log, unit: F}
  r2sq:  {min: 1m, max: 10, scale: log, unit: Ohm}
  l2sq:  {min: 0.1p, max: 1n, scale: log, unit: H}
  c2sq:  {min: 0.01f, max: 100f, scale: log, unit: F}

datasets:
  - name: spar
    file: generated/resistor.s2p
    ports: [p1, p2]       # each against ground, at the file's 50 ohm
    force: {v(ref): 0}
    fit: {s: s}           # all four S-parameters
