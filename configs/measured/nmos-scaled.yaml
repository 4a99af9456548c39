# One card for two channel lengths at two temperatures.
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
  nfs:   {min: 1e10, max: 1e14, scale: log}
  ld:    {min: 0, max: 0.2u}
  tox: 2.24n
  w: 10u
datasets:
  - name: short
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L1u2_S541_2~dc_idvd~300K.mdm
    set: {l: 1.2u}
    temperature: 27
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
  - name: short-body-bias
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L1u2_S541_2~dc_idvd_vbmin~300K.mdm
    set: {l: 1.2u}
    temperature: 27
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
  - name: long
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L10u0_S541_5~dc_idvd~300K.mdm
    set: {l: 10u}
    temperature: 27
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
  - name: long-hot
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L10u0_S541_5~dc_idvd~398K.mdm
    set: {l: 10u}
    temperature: 125
    force: {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    error: relative
    floor: 10%
