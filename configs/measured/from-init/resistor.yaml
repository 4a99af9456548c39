# Resistor with its parasitics.
# Written by `spicefit init`. Run it with `spicefit fit`, and edit it freely.
version: 1
netlist: "builtin:resistor"
device: resistor

# Read off the data, for the bounds and the first guess:
#   resistance: 50.7 Ohm
parameters:
  r:       {min: 0.5073, max: 5.073k, scale: log, start: 50.73, unit: Ohm}  # resistance
  ls:      {min: 16f, max: 4.8n, scale: log, start: 5.333p, unit: H}        # its inductance
  c1:      {min: 6.4e-18, max: 1.92p, scale: log, start: 2.133f, unit: F}   # first pad
  lead1:   {min: 16f, max: 1.6n, scale: log, start: 5.333p, unit: H}        # its lead
  # Left as in the netlist, for want of a port at each end: cp, c2, lead2.

datasets:
  # Reflection, with the far end grounded.
  - name: reflection
    file: ../data/passives/resistor/resistor_49ohm_port1_trl_corrected.s1p
    temperature: 27
    ports: [p1]
    force: {v(p2): 0, v(ref): 0}
    fit: {s: s}
    error: absolute

simulator: {tnom: 27}
