netlist: a.cir
from: a.json
parameters: {c: {min: 1f, max: 1pF}}
datasets:
  - file: a.s2p
    ports: [g, d]
    open: [s]
    reference: [25, 75]
    fit: {s: s, "y(2,1)": s, db(s21): s, phase(h1_2): s, l(diff): s, q(z11): s, c: s, ft: s, gmax: s}
  - {name: cv, file: a.csv, ports: g, frequency: 1MHz, force: {v(g): vg, i(d): 0, v(s): 0}, fit: {c: id}}
  - {name: big, file: a.csv, sine: {v(g): vd}, force: {v(d): 1, v(s): 0}, fit: {db(h2(i(d))): id}}
  - {name: pads, file: a.s2p, ports: [g, d], open: s, deembed: {thru: a.s2p}, fit: {s11: s}}
