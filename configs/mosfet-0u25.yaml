# A 0.25 um NMOS as SPICE LEVEL 3, from its output curves: the second device of Sakurai and Newton's
# Table III (UCB/ERL M90/20, 1990), with their bounds and their objective.
# The data are generated from their extracted values, plus noise: see generated/mosfet-0u25.recipe.
version: 1
netlist: ../models/nmos3.cir
device: nmos3

parameters:
  vto:   {min: 0, max: 1.5, unit: V}            # threshold voltage
  uo:    {min: 10, max: 1000}                   # mobility, cm^2/Vs
  nsub:  {min: 1e16, max: 1e20, scale: log}     # doping, 1/cm^3
  gamma: {min: 0.2, max: 1.5}                   # body effect
  eta:   {min: 0, max: 2}                       # drain-induced barrier lowering
  theta: {min: 0, max: 2}                       # mobility reduction by the gate
  kappa: {min: 0, max: 2}                       # channel-length modulation
  vmax:  {min: 1e4, max: 1e8, scale: log}       # saturation velocity, m/s
  xj:    {min: 10n, max: 30n, unit: m}          # junction depth
  tox: 5n
  ld: 0
  w: 4u
  l: 0.25u

datasets:
  - name: output
    file: generated/mosfet-0u25.csv
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: absolute

loss: l1    # the mean of |simulated - measured|, in amperes
