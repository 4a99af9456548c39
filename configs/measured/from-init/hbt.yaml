# Bipolar transistor at one bias, small-signal, hybrid-pi form.
# Written by `spicefit init`. Run it with `spicefit fit`, and edit it freely.
version: 1
netlist: "builtin:hbt-pi"
device: hbt_pi

# Read off the data, for the bounds and the first guess:
#   transconductance: 0.185 S
#   collector current: 0.0228 A
#   feedback capacitance: 16.7 fF
#   ft: 363 GHz
parameters:
  gm:      {min: 0.06182, max: 0.91, scale: log, start: 0.2596, unit: S}    # inner transconductance
  tau:     {min: 14.61f, max: 4.384p, scale: log, start: 146.1f, unit: s}   # its delay
  rpi:     {min: 33.75, max: 1.013meg, scale: log, start: 1.013k, unit: Ohm}  # input resistance
  cpi:     {min: 16.26f, max: 2.439p, scale: log, start: 81.3f, unit: F}    # input capacitance
  cmu:     {min: 1.667e-17, max: 50.01f, scale: log, start: 4.168f, unit: F}  # inner collector junction
  ro:      {min: 5.392, max: 5.392meg, scale: log, start: 5.392k, unit: Ohm}  # output resistance
  rbi:     {min: 0.263, max: 788.9, scale: log, start: 7.889, unit: Ohm}    # inner base resistance
  rbx:     {min: 7.889m, max: 788.9, scale: log, start: 3.945, unit: Ohm}   # outer base resistance
  cbcx:    {min: 1.667e-17, max: 50.01f, scale: log, start: 8.335f, unit: F}  # outer collector junction
  re:      {min: 5.392m, max: 5.392, scale: log, start: 1.618, unit: Ohm}   # emitter resistance
  rc:      {min: 7.889m, max: 236.7, scale: log, start: 2.63, unit: Ohm}    # collector resistance
  lb:      {min: 12.31f, max: 369.2p, scale: log, start: 4.103p, unit: H}   # base lead
  lc:      {min: 12.31f, max: 369.2p, scale: log, start: 4.103p, unit: H}   # collector lead
  le:      {min: 12.31f, max: 123.1p, scale: log, start: 1.231p, unit: H}   # emitter lead
  cbep:    {min: 1.667e-17, max: 500.1f, scale: log, start: 8.335f, unit: F}  # wiring, base to emitter
  cbcp:    {min: 1.667e-17, max: 33.34f, scale: log, start: 3.334f, unit: F}  # base to collector
  ccep:    {min: 1.667e-17, max: 500.1f, scale: log, start: 3.334f, unit: F}  # collector to emitter
  csub:    {min: 1.667e-17, max: 1.667p, scale: log, start: 8.335f, unit: F}  # substrate junction
  rsub:    {min: 1, max: 100k, scale: log, start: 200, unit: Ohm}           # substrate resistance

datasets:
  # S-parameters in common emitter, with the base at port 1.
  # By its name, network s_deemb of this file is de-embedded already.
  # The model holds at one bias, and this is where ft peaks. The file has vb = 0.68, 0.69 ... 1.04
  # (37 values); choose another with --set vb=VALUE, or fit each with `spicefit batch`.
  - name: spar
    file: ../data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: 0.95}
    temperature: 27
    ports: [b, c]
    force: {v(e): 0}
    fit: {s: s_deemb}
    error: absolute
    score: {ft: s_deemb}  # reported, not fitted

simulator: {tnom: 27}
