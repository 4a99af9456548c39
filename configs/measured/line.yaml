# An 880 um on-chip microstrip, 0.5 to 110 GHz.
version: 1
netlist: ../../netlists/ladder.cir
device: ladder
parameters:
  rsq:  {min: 1m, max: 10, scale: log}
  lsq:  {min: 0.1p, max: 1n, scale: log}
  csq:  {min: 0.1f, max: 1p, scale: log}
  rsk:  {min: 1m, max: 10, scale: log}
  lsk:  {min: 0.01p, max: 100p, scale: log}
  gsq:  {min: 1n, max: 10m, scale: log}
  lpad: {min: 0.01p, max: 100p, scale: log}
  cpad: {min: 0.01f, max: 100f, scale: log}
datasets:
  - name: spar
    file: data/passives/line/LINE_880_corrected.S2P
    ports: [p1, p2]
    force: {v(ref): 0}
    fit: {s: s}
    error: absolute
