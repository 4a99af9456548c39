about: Resistor with its parasitics
device: resistor

pins:
  p1: {}
  p2: {absent: ground}
  ref: {absent: common}

figures:
  f_top: {max: freq}
  two_port: {max: spar, help: a second port}
  # The first guess of Yun et al. (2000): R, L and C of the Z-parameters at the lowest frequencies.
  r0: {low: r, help: series resistance, unit: Ohm}
  l0: {low: l, help: series inductance, unit: H}
  c0: {low: c(z21), help: capacitance to ground, unit: F}
  ohms: abs(r0)
  # What has 50 ohm at the highest frequency.
  henries: 8/f_top
  farads: 3.2m/f_top

parameters:
  r:     {min: ohms/10, max: 10*ohms, scale: log, start: ohms, unit: Ohm, help: resistance}
  ls:    {min: henries/10k, max: "30*max(henries, l0)", scale: log, start: "max(l0, henries/30)", unit: H, help: its inductance}
  c1:    {min: farads/10k, max: "30*max(farads, c0)", scale: log, start: "max(c0/2, farads/30)", unit: F, help: first pad}
  lead1: {min: henries/10k, max: 10*henries, scale: log, start: henries/30, unit: H, help: its lead}
  cp:    {min: farads/10k, max: 30*farads, scale: log, start: farads/30, unit: F, when: two_port, help: end to end}
  c2:    {min: farads/10k, max: "30*max(farads, c0)", scale: log, start: "max(c0/2, farads/30)", unit: F, when: two_port, help: second pad}
  lead2: {min: henries/10k, max: 10*henries, scale: log, start: henries/30, unit: H, when: two_port, help: its lead}

datasets:
  spar:
    help: S-parameters, with the element between the two ports.
    ports: [p1, p2]
    biases: 1
    fit: [s]
    error: absolute
  reflection:
    help: Reflection, with the far end grounded.
    ports: [p1]
    biases: 1
    fit: [s]
    error: absolute
