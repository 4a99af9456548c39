# A hybrid-pi model of a SiGe HBT, from S-parameters that still hold its pads.
version: 1
netlist: builtin:hbt-pi

parameters:
  gm:      {min: 0.04983, max: 0.4872, scale: log, start: 0.2093, unit: S}  # inner transconductance
  tau:     {min: 15.38f, max: 4.613p, scale: log, start: 153.8f, unit: s}   # its delay
  rpi:     {min: 81.69, max: 2.451meg, scale: log, start: 2.451k, unit: Ohm}  # input resistance
  cpi:     {min: 13.79f, max: 2.069p, scale: log, start: 68.96f, unit: F}   # input capacitance
  cmu:     {min: 1.504e-17, max: 45.11f, scale: log, start: 3.759f, unit: F}  # inner collector junction
  ro:      {min: 6.689, max: 6.689meg, scale: log, start: 6.689k, unit: Ohm}  # output resistance
  rbi:     {min: 0.3068, max: 920.3, scale: log, start: 9.203, unit: Ohm}   # inner base resistance
  rbx:     {min: 9.203m, max: 920.3, scale: log, start: 4.602, unit: Ohm}   # outer base resistance
  cbcx:    {min: 1.504e-17, max: 45.11f, scale: log, start: 7.518f, unit: F}  # outer collector junction
  re:      {min: 6.689m, max: 6.689, scale: log, start: 2.007, unit: Ohm}   # emitter resistance
  rc:      {min: 9.203m, max: 276.1, scale: log, start: 3.068, unit: Ohm}   # collector resistance
  lb:      {min: 12.31f, max: 369.2p, scale: log, start: 4.103p, unit: H}   # base lead
  lc:      {min: 12.31f, max: 369.2p, scale: log, start: 4.103p, unit: H}   # collector lead
  le:      {min: 12.31f, max: 123.1p, scale: log, start: 1.231p, unit: H}   # emitter lead
  cbep:    {min: 1.504e-17, max: 451.1f, scale: log, start: 7.518f, unit: F}  # wiring, base to emitter
  cbcp:    {min: 1.504e-17, max: 30.07f, scale: log, start: 3.007f, unit: F}  # base to collector
  ccep:    {min: 1.504e-17, max: 451.1f, scale: log, start: 3.007f, unit: F}  # collector to emitter
  csub:    {min: 1.504e-17, max: 1.504p, scale: log, start: 7.518f, unit: F}  # substrate junction
  rsub:    {min: 1, max: 100k, scale: log, start: 200, unit: Ohm}           # substrate resistance

datasets:
  - name: ours
    file: data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: 0.9}
    deembed:
      open: data/hbt/npn13g2_T03/dummy_open_D54.mdm
      short: data/hbt/npn13g2_T03/dummy_short_D64.mdm
    ports: [b, c]
    force: {v(e): 0}
    fit: {s: s}
  # For comparison, the same rows as the laboratory de-embedded them.
  - name: theirs
    held_out: true
    file: data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: 0.9}
    ports: [b, c]
    force: {v(e): 0}
    fit: {s: s_deemb}
