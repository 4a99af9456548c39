about: Bipolar transistor at one bias, small-signal, hybrid-pi form
device: hbt_pi

pins:
  c: {names: [collector, coll]}
  b: {names: [base]}
  e: {names: [emitter], absent: common}

figures:
  f_top: {max: freq}
  g: {low: mag(y21), help: transconductance, unit: S}
  beta: {low: mag(h21)}
  current: {mean: i(c), help: collector current, unit: A}
  # No junction has more transconductance than its current over kT/q. The data alone cannot tell a
  # larger one from a larger emitter resistance.
  g_most: "current > 0 ? max(current/0.025, 1.2*g) : 30*g"
  c_feedback: {low: c(y12), help: feedback capacitance, unit: F}
  ft: {high: ft, help: ft, unit: Hz}
  farads: abs(c_feedback)
  seconds: 1/(6.283*ft)
  # Of the order of the base resistance, in a transistor of this size and speed.
  ohms: min(0.3*seconds/farads, 30)
  # The inductance that has 50 ohm at the highest frequency.
  henries: 8/f_top

parameters:
  gm:   {min: g/3, max: g_most, scale: log, start: 1.4*g, unit: S, help: inner transconductance}
  tau:  {min: seconds/30, max: 10*seconds, scale: log, start: seconds/3, unit: s, help: its delay}
  rpi:  {min: beta/g/30, max: 1k*beta/g, scale: log, start: beta/g, unit: Ohm, help: input resistance}
  cpi:  {min: g*seconds/5, max: 30*g*seconds, scale: log, start: g*seconds, unit: F, help: input capacitance}
  cmu:  {min: farads/1k, max: 3*farads, scale: log, start: farads/4, unit: F, help: inner collector junction}
  ro:   {min: 1/g, max: 1meg/g, scale: log, start: 1k/g, unit: Ohm, help: output resistance}
  rbi:  {min: ohms/30, max: 100*ohms, scale: log, start: ohms, unit: Ohm, help: inner base resistance}
  rbx:  {min: ohms/1k, max: 100*ohms, scale: log, start: ohms/2, unit: Ohm, help: outer base resistance}
  cbcx: {min: farads/1k, max: 3*farads, scale: log, start: farads/2, unit: F, help: outer collector junction}
  re:   {min: 1m/g, max: 1/g, scale: log, start: 0.3/g, unit: Ohm, help: emitter resistance}
  rc:   {min: ohms/1k, max: 30*ohms, scale: log, start: ohms/3, unit: Ohm, help: collector resistance}
  lb:   {min: henries/10k, max: 3*henries, scale: log, start: henries/30, unit: H, help: base lead}
  lc:   {min: henries/10k, max: 3*henries, scale: log, start: henries/30, unit: H, help: collector lead}
  le:   {min: henries/10k, max: henries, scale: log, start: henries/100, unit: H, help: emitter lead}
  cbep: {min: farads/1k, max: 30*farads, scale: log, start: farads/2, unit: F, help: "wiring, base to emitter"}
  cbcp: {min: farads/1k, max: 2*farads, scale: log, start: farads/5, unit: F, help: base to collector}
  ccep: {min: farads/1k, max: 30*farads, scale: log, start: farads/5, unit: F, help: collector to emitter}
  csub: {min: farads/1k, max: 100*farads, scale: log, start: farads/2, unit: F, help: substrate junction}
  rsub: {min: 1, max: 100k, scale: log, start: 200, unit: Ohm, help: substrate resistance}

datasets:
  spar:
    help: S-parameters in common emitter, with the base at port 1.
    ports: [b, c]
    biases: 1
    peak: ft
    fit: [s]
    score: [ft]
    error: absolute
