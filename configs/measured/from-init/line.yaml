# Transmission line of partial-element cells, with skin effect and dielectric loss.
# Written by `spicefit init`. Run it with `spicefit fit`, and edit it freely.
version: 1
netlist: "builtin:line"
device: line

# Read off the data, for the bounds and the first guess:
#   series resistance: 2.63 Ohm
#   series inductance: 303 pH
#   capacitance to ground: 108 fF
#   delay: 5.43 ps
parameters:
  r:       {min: 2.629m, max: 262.9, scale: log, start: 1.315}              # resistance
  l:       {min: 28.75p, max: 2.875n, scale: log, start: 278.9p}            # inductance
  c:       {min: 10.26f, max: 1.026p, scale: log, start: 102.6f}            # capacitance
  rsk1:    {min: 2.629m, max: 262.9, scale: log, start: 1.315}              # skin effect, first branch
  lsk1:    {min: 28.75f, max: 287.5p, scale: log, start: 14.38p}
  rsk2:    {min: 2.629m, max: 2.629k, scale: log, start: 5.259}             # second branch
  lsk2:    {min: 28.75f, max: 287.5p, scale: log, start: 2.875p}
  g:       {min: 1n, max: 0.1, scale: log, start: 1u}                       # leakage
  cd:      {min: 1.026e-17, max: 51.28f, scale: log, start: 1.026f}         # the part of the dielectric that lags
  taud:    {min: 90.91f, max: 909.1p, scale: log, start: 2.727p, unit: s}   # its time constant
  lpad:    {min: 9.091f, max: 181.8p, scale: log, start: 454.5f, unit: H}   # each pad
  cpad:    {min: 2.727e-18, max: 90.91f, scale: log, start: 1.818e-16, unit: F}
  length:  1                                                                # in metres; at 1, the values are the whole line's

datasets:
  # S-parameters from end to end.
  - name: spar
    file: ../data/passives/line/LINE_880_corrected.S2P
    temperature: 27
    ports: [p1, p2]
    force: {v(ref): 0}
    fit: {s: s}
    error: absolute

simulator: {tnom: 27}
