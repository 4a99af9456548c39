# A 0.25 um NMOS, with the nine parameters and the bounds of Sakurai, Lin and Newton (1991).
version: 1
netlist: ../../models/nmos3.cir
device: nmos3
parameters:
  vto:   {min: 0, max: 1.5}
  uo:    {min: 10, max: 1000}
  nsub:  {min: 1e16, max: 1e20, scale: log}
  gamma: {min: 0.2, max: 1.5}
  eta:   {min: 0, max: 2}
  theta: {min: 0, max: 2}
  kappa: {min: 0, max: 2}
  vmax:  {min: 1e4, max: 1e8, scale: log}
  xj:    {min: 10n, max: 30n}
  tox: 4.148n
  w: 0.65u
  l: 0.25u
datasets:
  - name: output
    file: data/mosfet/sky130/sky130_fd_pr__nfet_01v8_w0p65u_l0p25u_m1(8701_3_4_IDVD).mdm
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
