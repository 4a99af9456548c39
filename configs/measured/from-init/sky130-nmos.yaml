# NMOS transistor, SPICE LEVEL 3.
# Written by `spicefit init`. Run it with `spicefit fit`, and edit it freely.
version: 1
netlist: "builtin:nmos3"
device: nmos3

# Read off the data, for the bounds and the first guess:
#   largest gate voltage: 1.8 V
parameters:
  vto:     {min: -1.8, max: 1.8, unit: V}                                   # threshold voltage
  uo:      {min: 1, max: 5k, scale: log}                                    # mobility, in cm2/Vs
  theta:   {min: 0, max: 2.778}                                             # mobility's fall with gate voltage
  gamma:   {min: 0, max: 3}                                                 # body effect
  nsub:    {min: 1e14, max: 1e20, scale: log}                               # doping, per cm3
  vmax:    {min: 1k, max: 100meg, scale: log}                               # saturation velocity, in m/s
  eta:     {min: 0, max: 1.626k}                                            # threshold's fall with drain voltage
  kappa:   {min: 1m, max: 100, scale: log}                                  # channel-length modulation
  xj:      {min: 5n, max: 2u, scale: log, unit: m}                          # junction depth
  nfs:     {min: 10g, max: 1e14, scale: log}                                # subthreshold slope
  tox:     4n                                                               # a guess from the gate voltage: give yours with --set
  w:       7u                                                               # channel width
  l:       8u                                                               # channel length
  mult:    1                                                                # devices in parallel
  # Left as in the netlist, for want of several channel lengths: ld.
  # Left as in the netlist, for want of several channel widths: delta.

datasets:
  # Drain current against drain voltage.
  - name: output
    file: ../data/mosfet/sky130/sky130_fd_pr__nfet_01v8_w7u_l8u_m1(8008_4_5_IDVD).mdm
    temperature: 27
    force: {v(d): vd, v(g): vg, v(s): vs, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
  # Drain current against gate voltage.
  - name: transfer
    file: ../data/mosfet/sky130/sky130_fd_pr__nfet_01v8_w7u_l8u_m1(8008_4_5_IDVG).mdm
    temperature: 27
    force: {v(d): vd, v(g): vg, v(s): vs, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%

simulator: {tnom: 27}
