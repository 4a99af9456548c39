# An interdigitated capacitor, from S-parameters at 201 points from 45 MHz to 5 GHz: the problem of
# Table 3 in Yun et al. (2000). The circuit is a reconstruction and the bounds are ours.
# The data are generated from the paper's values, plus noise: see generated/capacitor.recipe.
version: 1
netlist: ../netlists/capacitor.cir
device: capacitor

parameters:
  ccou: {min: 0.1f, max: 1n, scale: log, unit: F}     # between squares of neighbouring fingers
  # Each probe pad.
  rpad: {min: 1u, max: 10, scale: log, unit: Ohm}
  lpad: {min: 1p, max: 10n, scale: log, unit: H}
  cpad: {min: 0.1f, max: 1p, scale: log, unit: F}
  # Each square of a finger.
  rsq:  {min: 1m, max: 10, scale: log, unit: Ohm}
  lsq:  {min: 0.1p, max: 1n, scale: log, unit: H}
  csq:  {min: 0.01f, max: 100f, scale: log, unit: F}

datasets:
  - name: spar
    file: generated/capacitor.s2p
    ports: [p1, p2]       # each against ground, at the file's 50 ohm
    force: {v(ref): 0}
    fit: {s: s}           # all four S-parameters
