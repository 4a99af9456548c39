# A junction's capacitance against its bias, as an LCR meter gives it.
# The data are generated, with noise of 0.1%: see generated/cv.recipe.
version: 1
netlist: builtin:diode

parameters:
  cjo: {min: 0.1p, max: 100p, scale: log, unit: F}
  vj:  {min: 0.3, max: 1.5, unit: V}
  mj:  {min: 0.1, max: 0.9}
  cp:  {min: 0, max: 2p, unit: F}   # the fixture's

datasets:
  - name: cv
    file: generated/cv.csv
    ports: [a]                      # the meter's high terminal
    frequency: 1MHz                 # the file has no column for it
    force: {v(a): v, v(k): 0}       # the bias, through an ideal bias tee
    fit: {c: c}                     # Im(Y11)/w against the column c
    error: relative

# Four parameters of a smooth curve: one descent is enough.
optimizer: lm
