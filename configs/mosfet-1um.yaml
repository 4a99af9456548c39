# A 1 um NMOS as SPICE LEVEL 3, from its output curves: the problem of Sakurai and Newton's
# Table III (UCB/ERL M90/20, 1990), with their bounds and their objective.
# The data are generated from their extracted values, plus noise: see generated/mosfet-1um.recipe.
#
# This device never saturates its carriers' velocity, so its curves say little about vmax and kappa.
# The fit matches the data to their noise, and reports those two as poorly determined.
version: 1
netlist: ../models/nmos3.cir    # plain SPICE; paths are relative to this file
device: nmos3                   # the .subckt under test; spicefit builds the bench around it

parameters:
  # Free: bounds are enough, no starting values are needed.
  vto:   {min: 0, max: 1.5, unit: V}            # threshold voltage
  uo:    {min: 10, max: 1000}                   # mobility, cm^2/Vs
  nsub:  {min: 1e16, max: 1e20, scale: log}     # doping, 1/cm^3; log suits a range of decades
  gamma: {min: 0.2, max: 1.5}                   # body effect
  eta:   {min: 0, max: 2}                       # drain-induced barrier lowering
  theta: {min: 0, max: 2}                       # mobility reduction by the gate
  kappa: {min: 0, max: 2}                       # channel-length modulation
  vmax:  {min: 1e4, max: 1e8, scale: log}       # saturation velocity, m/s
  # Fixed: known from the process and the layout.
  xj: 0.2u
  tox: 20n
  ld: 0.1u
  w: 10u
  l: 1u

datasets:
  - name: output
    file: generated/mosfet-1um.csv
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}    # each pin follows a column or a number
    fit: {i(d): id}                                   # the current into pin d against column id
    error: absolute

loss: l1    # the mean of |simulated - measured|, in amperes
