# A SiGe HBT at each of its 37 biases: spicefit batch hbt-biases.yaml --each hbt-biases.csv
# From 0.68 V to 1.04 V the current rises ten thousand times, so the bounds are wide.
version: 1
netlist: ../../netlists/hbt14.cir
device: hbt14
parameters:
  lbb:  {min: 0.1p, max: 100p, scale: log}
  rb1:  {min: 0.1, max: 200, scale: log}
  cs:   {min: 1f, max: 2p, scale: log}
  rb:   {min: 0.1, max: 200, scale: log}
  re:   {min: 0.5, max: 100k, scale: log}
  ce:   {min: 0.1f, max: 2p, scale: log}
  ree:  {min: 0.1, max: 20, scale: log}
  a0:   {min: 0.9, max: 1, unit: A/A}
  tauc: {min: 0.001p, max: 5p, scale: log}
  cc:   {min: 0.1f, max: 50f, scale: log}
  ro:   {min: 100, max: 10meg, scale: log}
  rc:   {min: 0.1, max: 100, scale: log}
  lc:   {min: 0.1p, max: 100p, scale: log}
  cbc:  {min: 0.1f, max: 50f, scale: log}
  ft: 339g                 # each row of the list has its own
datasets:
  - name: spar
    file: data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: 0.90}      # and its own bias
    ports: [b, c]
    force: {v(e): 0}
    fit: {s: s_deemb}
