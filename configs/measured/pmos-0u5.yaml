# A 0.5 um PMOS: output and transfer curves together.
version: 1
netlist: ../../models/pmos3.cir
device: pmos3
parameters:
  vto:   {min: -1.5, max: 0}
  uo:    {min: 10, max: 1000}
  nsub:  {min: 1e16, max: 1e20, scale: log}
  gamma: {min: 0.2, max: 1.5}
  eta:   {min: 0, max: 2}
  theta: {min: 0, max: 2}
  kappa: {min: 0, max: 2}
  vmax:  {min: 1e4, max: 1e8, scale: log}
  xj:    {min: 10n, max: 30n}
  nfs:   {min: 1e10, max: 1e14, scale: log}
  tox: 4.23n
  w: 1u
  l: 0.5u
datasets:
  - name: output
    file: data/mosfet/sky130/sky130_fd_pr__pfet_01v8_w1u_l0p5u_m1(8405_7_6_IDVD).mdm
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
  - name: transfer
    file: data/mosfet/sky130/sky130_fd_pr__pfet_01v8_w1u_l0p5u_m1(8405_7_6_IDVG).mdm
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: log
    floor: 100n
    weight: 0.5
