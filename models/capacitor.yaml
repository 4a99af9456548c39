about: Capacitor with its losses and self-resonance
device: capacitor

pins:
  p1: {}
  p2: {absent: ground}
  ref: {absent: common}

figures:
  f_top: {max: freq}
  f_low: {low: freq}
  two_port: {max: spar, help: a second port}
  # The first guess of Yun et al. (2000): R, L and C of the impedance between the pins.
  c0: {low: c, help: series capacitance, unit: F}
  r0: {high: r, help: series resistance, unit: Ohm}
  l_top: {high: l}
  c_port: {low: c(y11)}
  # What has 50 ohm at the highest frequency.
  henries: 8/f_top
  farads: 3.2m/f_top
  # Where the sweep starts above self-resonance, it shows only that c is large.
  series: "c0 > 0 ? c0 : 100*abs(c0)"
  l0: {value: "max(l_top + 1/((6.283*f_top)**2*series), 0)"}
  reactance: 1/(6.283*sqrt(f_low*f_top)*series)
  shunt: max(c_port - c0, farads/100)

parameters:
  c:     {min: series/100, max: 100*series, scale: log, start: series, unit: F, help: capacitance}
  esr:   {min: 0.1m, max: "max(1k, 10*abs(r0))", scale: log, start: abs(r0), unit: Ohm, help: series resistance}
  esl:   {min: henries/10k, max: "30*max(henries, l0)", scale: log, start: "max(l0, henries/100)", unit: H, help: series inductance}
  rleak: {min: reactance, max: "max(1t, 1meg*reactance)", scale: log, start: 10k*reactance, unit: Ohm, help: leakage}
  cd:    {min: series/100k, max: series, scale: log, start: series/100, unit: F, help: the part of the dielectric that lags}
  rd:    {min: reactance/10, max: 1meg*reactance, scale: log, start: 100*reactance, unit: Ohm, help: its resistance}
  c1:    {min: farads/10k, max: "30*max(farads, shunt)", scale: log, start: "min(shunt, farads)", unit: F, help: first plate to the reference}
  r1:    {min: 0.01, max: 100k, scale: log, start: 10, unit: Ohm, help: its loss}
  c2:    {min: farads/10k, max: "30*max(farads, shunt)", scale: log, start: "min(shunt, farads)", unit: F, when: two_port, help: second plate to the reference}
  r2:    {min: 0.01, max: 100k, scale: log, start: 10, unit: Ohm, when: two_port, help: its loss}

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
