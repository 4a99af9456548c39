# A 2 nH on-chip spiral, through its self-resonance.
version: 1
netlist: ../../netlists/spiral.cir
device: spiral
parameters:
  ls:   {min: 10p, max: 10n, scale: log}
  rs:   {min: 0.01, max: 100, scale: log}
  lsk:  {min: 1p, max: 1n, scale: log}
  rsk:  {min: 0.01, max: 100, scale: log}
  k:    {min: -0.9, max: 0.9}
  cp:   {min: 0.1f, max: 1p, scale: log}
  cox1: {min: 1f, max: 1p, scale: log}
  cox2: {min: 1f, max: 1p, scale: log}
  coxm: {min: 1f, max: 1p, scale: log}
  rsi:  {min: 10, max: 100k, scale: log}
  csi:  {min: 0.1f, max: 1p, scale: log}
datasets:
  - name: spar
    file: data/passives/inductor/meas_L3_2n0_THRU_deemb_GSGSG_PQD701W03Cx2y7.S2P
    ports: [p1, p2]
    force: {v(ref): 0}
    fit: {s: s}
    error: absolute
