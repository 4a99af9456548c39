# The 14-element small-signal circuit of a 48 GHz HBT, from S-parameters between 45 MHz and
# 26.5 GHz: the problem of Bilbro et al. (IEEE Trans. MTT, 1990), with their bounds, frequencies and
# objective. The circuit is a reconstruction from their element names.
# The data are generated from their Table I, plus noise: see generated/hbt.recipe.
version: 1
netlist: ../netlists/hbt14.cir
device: hbt14

parameters:
  # Base: the lead, the contact (rb1 beside cs) and the spreading resistance.
  lbb:  {min: 20p, max: 80p, unit: H}
  rb1:  {min: 30, max: 120, unit: Ohm}
  cs:   {min: 250f, max: 750f, unit: F}
  rb:   {min: 10, max: 30, unit: Ohm}
  # Emitter: the junction (re beside ce) and the series resistance.
  re:   {min: 1, max: 3, unit: Ohm}
  ce:   {min: 35f, max: 115f, unit: F}
  ree:  {min: 1, max: 3, unit: Ohm}
  # The current gain at DC, and its delay.
  a0:   {min: 0.9, max: 1, unit: A/A}
  tauc: {min: 0.4p, max: 1.2p, unit: s}
  # Collector: the junction (cc beside ro), the lead, and the outer capacitance to the base.
  cc:   {min: 10f, max: 30f, unit: F}
  ro:   {min: 12k, max: 36k, unit: Ohm}
  rc:   {min: 2, max: 6, unit: Ohm}
  lc:   {min: 30p, max: 90p, unit: H}
  cbc:  {min: 20f, max: 60f, unit: F}
  ft: 48g    # measured apart; it fixes the pole of the current gain

constraints:
  # The pole's time constant is what the other delays leave of 1 / (2 pi ft).
  - tauc + re*ce + re*cc + rc*cc < 1/(6.283185307179586*ft)

datasets:
  - name: spar
    file: generated/hbt.s2p
    ports: [b, c]         # common emitter
    force: {v(e): 0}
    fit: {s: s}
