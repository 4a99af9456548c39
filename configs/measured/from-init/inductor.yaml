# Spiral inductor on a lossy substrate.
# Written by `spicefit init`. Run it with `spicefit fit`, and edit it freely.
version: 1
netlist: "builtin:inductor"
device: inductor

# Read off the data, for the bounds and the first guess:
#   series resistance: 1.51 Ohm
#   series inductance: 1.67 nH
#   capacitance to ground: 115 fF
#   self-resonance: 26 GHz
parameters:
  ls:      {min: 83.29p, max: 8.329n, scale: log, start: 694.1p, unit: H}   # each half
  rs:      {min: 1.508m, max: 4.524, scale: log, start: 0.754, unit: Ohm}   # its resistance
  k:       {min: -0.9, max: 0.95, start: 0.1}                               # coupling of the halves
  lsk1:    {min: 166.6f, max: 1.666n, scale: log, start: 55.53p, unit: H}   # skin effect, first branch
  rsk1:    {min: 0.01508, max: 272.5, scale: log, start: 0.754, unit: Ohm}
  lsk2:    {min: 166.6f, max: 1.666n, scale: log, start: 16.66p, unit: H}   # second branch
  rsk2:    {min: 0.01508, max: 2.725k, scale: log, start: 3.016, unit: Ohm}
  cp:      {min: 2.243e-17, max: 224.3f, scale: log, start: 11.22f, unit: F}  # between the turns
  rp:      {min: 0.02725, max: 2.725k, scale: log, start: 2.725, unit: Ohm}  # its loss
  cox1:    {min: 2.243e-16, max: 2.243p, scale: log, start: 28.82f, unit: F}  # oxide under the first end
  cox2:    {min: 2.243e-16, max: 2.243p, scale: log, start: 28.82f, unit: F}  # under the second
  coxm:    {min: 2.243e-16, max: 2.243p, scale: log, start: 57.64f, unit: F}  # under the middle
  rsi:     {min: 0.9084, max: 272.5k, scale: log, start: 817.5, unit: Ohm}  # substrate under each end
  csi:     {min: 2.243e-17, max: 673f, scale: log, start: 11.22f, unit: F}
  rsim:    {min: 0.9084, max: 272.5k, scale: log, start: 545, unit: Ohm}    # under the middle
  csim:    {min: 2.243e-17, max: 673f, scale: log, start: 22.43f, unit: F}
  rsub:    {min: 9.084, max: 2.725meg, scale: log, start: 8.175k, unit: Ohm}  # from end to end

datasets:
  # S-parameters, with the element between the two ports.
  - name: spar
    file: ../data/passives/inductor/meas_L3_2n0_THRU_deemb_GSGSG_PQD701W03Cx2y7.S2P
    temperature: 27
    ports: [p1, p2]
    force: {v(ref): 0}
    fit: {s: s}
    error: absolute
  # L and Q between the two ends, where the coil is used. S alone says little of a high Q.
  - name: quality
    file: ../data/passives/inductor/meas_L3_2n0_THRU_deemb_GSGSG_PQD701W03Cx2y7.S2P
    where: {freq: {min: 520.7meg, max: 16.92g}}
    temperature: 27
    ports: [p1, p2]
    force: {v(ref): 0}
    fit: {l: s, q: {data: s, weight: 0.3}}
    error: relative

simulator: {tnom: 27}
