# A diode's values from the harmonics that it makes of a sine, at five amplitudes.
# The simulator finds each candidate's periodic steady state; the optimizer sees only the harmonics.
# The data are generated, with noise of 0.1%: see generated/harmonics.recipe.
version: 1
netlist: ../netlists/clipper.cir

parameters:
  isat: {min: 1p, max: 1u, scale: log, unit: A}
  n:    {min: 1, max: 2}
  rs:   {min: 0.5, max: 50, scale: log, unit: Ohm}
  cjo:  {min: 0.2p, max: 10p, scale: log, unit: F}

datasets:
  - name: harmonics
    file: generated/harmonics.csv
    sine: {v(in): drive}            # the peak amplitude, from a column
    frequency: 200MHz
    force: {v(ref): 0}
    open: [out]
    fit: {h1(v(out)): first, h2(v(out)): second, h3(v(out)): third}
    error: log
    floor: 10u

# Each candidate costs five transients, and one descent is enough.
optimizer: lm
