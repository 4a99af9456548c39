# VBIC for a SiGe HBT, in stages: Gummel plots, output curves up to 1.5 V, and S-parameters at many
# biases. The bounds, starts and stages come from `spicefit init --model npn-vbic`.
version: 1
netlist: builtin:npn-vbic

parameters:
  isat:    {min: 1e-30, max: 1u, scale: log, start: 1.422e-16, unit: A}     # saturation current
  nf:      {min: 0.9, max: 1.5, start: 1}                                   # its ideality
  nr:      {min: 0.9, max: 1.5, start: 1}                                   # and in reverse
  ibei:    {min: 1e-32, max: 10n, scale: log, start: 7.108e-19, unit: A}    # ideal base current
  nei:     {min: 0.9, max: 1.5, start: 1}                                   # its ideality
  iben:    {min: 1e-25, max: 1u, scale: log, start: 4.89e-16, unit: A}      # recombination in the emitter junction
  nen:     {min: 1.2, max: 4, start: 2}                                     # its ideality
  ibci:    {min: 1e-32, max: 10n, scale: log, start: 1.422e-17, unit: A}    # base current of the collector junction
  ikf:     {min: 176u, max: 52.8, scale: log, start: 0.0528, unit: A}       # onset of high injection
  nkf:     {min: 0.1, max: 1, start: 0.5}                                   # its steepness
  ikr:     {min: 52.8u, max: 52.8, scale: log, start: 0.0528, unit: A}      # the same in reverse
  vef:     {min: 2, max: 10k, scale: log, start: 100, unit: V}              # Early voltage
  ver:     {min: 1.5, max: 1k, scale: log, start: 30, unit: V}              # reverse Early voltage
  re:      {min: 1.894m, max: 18.94, scale: log, start: 1.894, unit: Ohm}   # emitter resistance
  rbx:     {min: 0.6313, max: 189.4, scale: log, start: 3.788, unit: Ohm}   # outer base resistance
  rbi:     {min: 0.6313, max: 568.2, scale: log, start: 7.576, unit: Ohm}   # inner base resistance
  rcx:     {min: 0.1894, max: 189.4, scale: log, start: 1.894, unit: Ohm}   # outer collector resistance
  rci:     {min: 0.1894, max: 568.2, scale: log, start: 1.894, unit: Ohm}   # resistance of the epilayer
  gamm:    {min: 1e-16, max: 100n, scale: log, start: 1p}                   # its doping, for quasi-saturation
  vo:      {min: 2, max: 300, scale: log, start: 3, unit: V}                # its velocity saturation
  avc1:    {min: 1m, max: 10k, scale: log, start: 1}                        # weak avalanche
  avc2:    {min: 2, max: 300, scale: log, start: 12.07}                     # its exponent
  rth:     {min: 1.052, max: 3.157k, scale: log, start: 315.7, unit: K/W}   # thermal resistance
  ea:      {min: 0.7, max: 1.7, start: 1.12}                                # activation energy of isat, in eV
  eaie:    {min: 0.7, max: 1.7, start: 1.12}                                # and of ibei
  xre:     {min: -2, max: 3, start: 0}                                      # temperature exponent of re
  cje:     {min: 4.841e-16, max: 1.452p, scale: log, start: 14.52f, unit: F}  # emitter junction at 0 V
  me:      {min: 0.02, max: 0.7, start: 0.3}                                # its grading
  cbeo:    {min: 1.452e-17, max: 435.7f, scale: log, start: 4.841f, unit: F}  # overlap of base and emitter
  cjc:     {min: 1.452e-16, max: 435.7f, scale: log, start: 4.841f, unit: F}  # inner collector junction at 0 V
  cjep:    {min: 1.452e-16, max: 435.7f, scale: log, start: 4.841f, unit: F}  # outer collector junction
  mc:      {min: 0.02, max: 0.7, start: 0.3}                                # their grading
  cbco:    {min: 1.452e-17, max: 43.57f, scale: log, start: 4.841f, unit: F}  # overlap of base and collector
  cjcp:    {min: 1.452e-17, max: 435.7f, scale: log, start: 7.261f, unit: F}  # substrate junction
  rs:      {min: 0.1, max: 100k, scale: log, start: 100, unit: Ohm}         # substrate resistance
  tf:      {min: 8.263f, max: 2.754p, scale: log, start: 220.4f, unit: s}   # transit time
  xtf:     {min: 0.01, max: 1k, scale: log, start: 1}                       # its rise with current
  itf:     {min: 1.76m, max: 5.28, scale: log, start: 0.1056, unit: A}      # the current at which it does

datasets:
  - &gummel
    name: gummel
    file: data/hbt/npn13g2_T03/fg_vcb0_RF.mdm
    where: {vb: {min: 0.56}}          # below, the base current is leakage
    force: &bias {v(c): vc, v(b): vb, v(e): 0, v(s): 0}
    fit: {i(c): ic, i(b): ib}
    error: log
    floor: 3n
  - <<: *gummel
    name: gummel-vce
    file: data/hbt/npn13g2_T03/fg_vce_RF.mdm
    where: {vb: {min: 0.66}, vc: {max: 1.5}}
    floor: 10n
  - name: output-ib
    file: data/hbt/npn13g2_T03/fo_ib_RF.mdm
    where: {vc: {max: 1.5}, ib: {min: 1u}}   # the curve at 1 nA shows only leakage
    force: {v(c): vc, i(b): ib, v(e): 0, v(s): 0}
    fit: {i(c): ic, v(b): {data: vb, weight: 5}}
  - name: output-vb
    file: data/hbt/npn13g2_T03/fo_vb_RF.mdm
    where: {vc: {max: 1.5}}
    force: *bias
    fit: {i(c): ic}
  # With the transistor off, S-parameters show the junctions' capacitances.
  - &cold
    name: cold-vbe
    file: data/hbt/npn13g2_T03/spar_vb.mdm
    where: {vbe: [-1.8, -1.2, -0.6, 0, 0.6], freq: [1g, 20g, 40g, 60g]}
    ports: [b, c]
    force: {v(c): 0, v(b): vbe, v(e): 0, v(s): 0}
    fit: {s: s_deemb}
  - <<: *cold
    name: cold-vce
    file: data/hbt/npn13g2_T03/spar_vc.mdm
    where: {vce: [-0.6, 0, 0.6, 1.2, 1.8], freq: [1g, 20g, 40g, 60g]}
    force: {v(c): vce, v(b): 0, v(e): 0, v(s): 0}
  - name: spar
    file: data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: [0.68, 0.72, 0.77, 0.81, 0.86, 0.9, 0.95], freq: [1g, 10g, 22g, 35g, 47g, 59g]}
    ports: [b, c]
    force: *bias
    fit: {s: {data: s_deemb, error: relative, floor: 30%, weight: 0.5}, ft: s_deemb}
  # ft at every bias up to its peak, and at a frequency that the fit has not seen.
  - name: ft
    held_out: true
    file: data/hbt/npn13g2_T03/spar_vcb025.mdm
    where: {vb: {max: 0.95}, freq: 30g}
    ports: [b, c]
    force: *bias
    fit: {ft: s_deemb}
    floor: 0

stages:
  - name: gummel
    parameters: [isat, nf, ibei, nei, iben, ikf, re]
    datasets: [gummel, gummel-vce]
    optimizer: {method: lm, tolerance: 0.02}
  # Resistances, saturation and self-heating.
  - name: dc
    parameters: [isat, nf, nr, ibei, nei, iben, ibci, ikf, nkf, vef, ver, re, rcx, rci, gamm, rth, eaie, avc2]
    datasets: [gummel, gummel-vce, output-ib, output-vb]
    optimizer: {method: lm, tolerance: 0.03}
  - name: charges
    parameters: [cje, me, cbeo, cjc, cjep, mc, cbco, cjcp, rs, tf, xtf, rbx, rbi]
    datasets: [cold-vbe, cold-vce, spar]
    optimizer: {method: lm, tolerance: 0.03}
  # Everything together, from the values so far.
  - name: all
    optimizer: {method: lm, tolerance: 0.01, max_iterations: 30}

# Where avalanche all but cancels the base current, its logarithm would rule the fit.
loss: {huber: 0.1}
# With self-heating, ngspice may never reach a tighter goal.
simulator: {options: [reltol=1e-7, abstol=1e-13, vntol=1e-8]}
