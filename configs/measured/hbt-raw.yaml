# Another die, measured with its pads, which the open and short dummies remove.
version: 1
netlist: ../../netlists/hbt14.cir
device: hbt14
parameters:
  lbb:  {min: 0.1p, max: 100p, scale: log}
  rb1:  {min: 0.1, max: 200, scale: log}
  cs:   {min: 1f, max: 2p, scale: log}
  rb:   {min: 0.1, max: 200, scale: log}
  re:   {min: 0.5, max: 30, scale: log}
  ce:   {min: 0.1f, max: 500f, scale: log}
  ree:  {min: 0.1, max: 20, scale: log}
  a0:   {min: 0.9, max: 1}
  tauc: {min: 0.001p, max: 0.5p, scale: log}
  cc:   {min: 0.1f, max: 50f, scale: log}
  ro:   {min: 1k, max: 10meg, scale: log}
  rc:   {min: 0.1, max: 50, scale: log}
  lc:   {min: 0.1p, max: 100p, scale: log}
  cbc:  {min: 0.1f, max: 50f, scale: log}
  ft: 335g
datasets:
  - name: spar
    file: data/hbt/npn13g2_T00/spar_vce.mdm
    where: {vb: 0.90}
    deembed:
      open: data/hbt/npn13g2_T00/dummy_open_D53.mdm
      short: data/hbt/npn13g2_T00/dummy_short_D63.mdm
    ports: [b, c]
    force: {v(e): 0}
    fit: {s: s}
    error: absolute
