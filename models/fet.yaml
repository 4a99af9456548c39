about: Field-effect transistor at one bias, small-signal
device: fet

pins:
  d: {names: [drain]}
  g: {names: [gate]}
  s: {names: [source], absent: common}

figures:
  f_top: {max: freq}
  g: {low: mag(y21), help: transconductance, unit: S}
  c_input: {low: c(y11), help: input capacitance, unit: F}
  c_feedback: {low: c(y12), help: feedback capacitance, unit: F}
  r_output: {low: r(y22), help: output resistance, unit: Ohm}
  farads: abs(c_input)
  seconds: min(farads/g, 1/f_top)
  # Of the order of the access resistances.
  ohms: min(0.1/g, 10)
  # The inductance that has 50 ohm at the highest frequency.
  henries: 8/f_top

parameters:
  gm:  {min: g/100, max: 10*g, scale: log, start: 1.1*g, unit: S, help: inner transconductance}
  tau: {min: seconds/1k, max: 3*seconds, scale: log, start: seconds/10, unit: s, help: its delay}
  cgs: {min: farads/100, max: 10*farads, scale: log, start: 0.8*farads, unit: F, help: gate to source}
  ri:  {min: ohms/1k, max: 100*ohms, scale: log, start: ohms, unit: Ohm, help: its charging resistance}
  cgd: {min: farads/1k, max: 2*farads, scale: log, start: abs(c_feedback), unit: F, help: gate to drain}
  rgd: {min: ohms/1k, max: 300*ohms, scale: log, start: ohms, unit: Ohm, help: its charging resistance}
  rds: {min: abs(r_output)/30, max: 1k*abs(r_output), scale: log, start: abs(r_output), unit: Ohm, help: output resistance}
  cds: {min: farads/1k, max: 10*farads, scale: log, start: farads/5, unit: F, help: drain to source}
  rg:  {min: ohms/1k, max: 100*ohms, scale: log, start: ohms, unit: Ohm, help: gate resistance}
  rs:  {min: ohms/1k, max: 10*ohms, scale: log, start: ohms, unit: Ohm, help: source resistance}
  rd:  {min: ohms/1k, max: 100*ohms, scale: log, start: ohms, unit: Ohm, help: drain resistance}
  lg:  {min: henries/10k, max: 5*henries, scale: log, start: henries/10, unit: H, help: gate lead}
  ls:  {min: henries/10k, max: henries, scale: log, start: henries/100, unit: H, help: source lead}
  ld:  {min: henries/10k, max: 5*henries, scale: log, start: henries/10, unit: H, help: drain lead}
  cpg: {min: farads/1k, max: farads, scale: log, start: farads/20, unit: F, help: gate pad}
  cpd: {min: farads/1k, max: 3*farads, scale: log, start: farads/20, unit: F, help: drain pad}

datasets:
  spar:
    help: S-parameters in common source, with the gate at port 1.
    ports: [g, d]
    biases: 1
    peak: ft
    fit: [s]
    score: [ft]
    error: absolute
