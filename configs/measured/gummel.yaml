# Collector and base current of a SiGe HBT over seven decades.
version: 1
netlist: ../../models/gummel-poon.cir
device: npn
parameters:
  isat:  {min: 1e-19, max: 1e-13, scale: log}
  nf:    {min: 0.9, max: 1.3}
  bf:    {min: 10, max: 5000, scale: log}
  ise:   {min: 1e-20, max: 1e-11, scale: log}
  ne:    {min: 1.2, max: 4}
  ikf:   {min: 1m, max: 10, scale: log}
  rbase: {min: 0.1, max: 1k, scale: log}
  remit: {min: 0.1, max: 50, scale: log}
datasets:
  - name: gummel
    file: data/hbt/npn13g2_T03/fg_vcb0_RF.mdm
    where: {vb: {min: 0.5, max: 0.96}}
    force: {v(c): vc, v(b): vb, v(e): 0}
    fit: {i(c): ic, i(b): ib}
    error: log
    floor: 1n
