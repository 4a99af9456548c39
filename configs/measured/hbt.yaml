# A SiGe HBT at one bias point, 0.1 to 65 GHz, already de-embedded.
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
  ft: 339g
datasets:
  - name: spar
    file: data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: 0.90}
    ports: [b, c]
    force: {v(e): 0}
    fit: {s: s_deemb}
    error: absolute
