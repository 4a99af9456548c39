# One BSIM4 card for an NMOS at lengths of 10, 1.2 and 0.13 um, in stages.
# The bounds, starts and stages come from `spicefit init --model nmos-bsim4`.
version: 1
netlist: builtin:nmos-bsim4

parameters:
  vth0:    {min: -1.35, max: 1.35, start: 0.3375, unit: V}                  # threshold voltage
  k1:      {min: 0.01, max: 2.5, start: 0.4}                                # body effect
  k2:      {min: -0.3, max: 0.3, start: 0}                                  # body effect, second order
  u0:      {min: 200u, max: 0.3, scale: log, start: 0.035}                  # mobility, in m2/Vs
  ua:      {min: -2.222n, max: 11.11n, start: 222.2p}                       # mobility's fall with the field
  ub:      {min: -4.938e-18, max: 1.481e-17, start: 4.938e-19}              # and with its square
  uc:      {min: -666.7p, max: 666.7p, start: 0}                            # and with body voltage
  voff:    {min: -0.4, max: 0.2, start: -0.08, unit: V}                     # subthreshold offset
  nfactor: {min: 0, max: 10, start: 1}                                      # subthreshold slope
  minv:    {min: -3, max: 5, start: 0}                                      # moderate inversion
  a0:      {min: 0, max: 5, start: 1}                                       # bulk charge
  ags:     {min: -0.1481, max: 3, start: 0.1}                               # its change with gate voltage
  keta:    {min: -0.3, max: 0.2, start: 0}                                  # and with body voltage
  vsat:    {min: 10k, max: 1meg, scale: log, start: 100k}                   # saturation velocity, in m/s
  delta:   {min: 1m, max: 0.3, scale: log, start: 0.01, unit: V}            # rounding of the knee
  pclm:    {min: 0.01, max: 30, scale: log, start: 1}                       # channel-length modulation
  pdiblc2: {min: 10u, max: 0.3, scale: log, start: 3m}                      # output conductance of a long channel
  eta0:    {min: 0, max: 1, start: 0.05}                                    # threshold's fall with drain voltage
  etab:    {min: -0.3, max: 0.05, start: 0}                                 # its change with body voltage
  dsub:    {min: 1.342m, max: 2.064, scale: log, start: 0.4128}             # and with length
  rdsw:    {min: 0, max: 10k, start: 200}                                   # series resistance, in Ohm um
  prwg:    {min: 0, max: 3, start: 0.1}                                     # its change with gate voltage
  lint:    {min: -26n, max: 45.5n, start: 0, unit: m}                       # length offset
  lpe0:    {min: -32.5n, max: 3u, start: 50n, unit: m}                      # threshold's rise by pocket implants
  lpeb:    {min: -32.5n, max: 1u, start: 0, unit: m}                        # their body effect
  dvt0:    {min: 0, max: 10, start: 0.2}                                    # threshold's fall in a short channel
  dvt1:    {min: 0.06192, max: 2.064, scale: log, start: 0.4128}            # its change with length
  dvt2:    {min: -0.2, max: 0.2, start: 0}                                  # and with body voltage
  cdsc:    {min: 0, max: 0.05, start: 200u}                                 # subthreshold slope of a short channel
  up:      {min: -1, max: 0.9, start: 0}                                    # mobility lost in a short channel
  lp:      {min: 43.33n, max: 10u, scale: log, start: 1.14u, unit: m}       # the length below which it is
  dvtp0:   {min: 0, max: 20u, start: 1.3n, unit: m}                         # threshold shift by the drain's pocket
  dvtp1:   {min: 0, max: 10, start: 1}                                      # its change with drain voltage
  toxe:    3n                                                               # a guess: the currents show little but u0/toxe
  w:       10u                                                              # channel width

datasets:
  - &output
    name: long-output
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L10u0_S541_5~dc_idvd~300K.mdm
    set: {l: 10u}
    force: &bias {v(d): vd, v(g): vg, v(s): 0, v(b): vb}
    fit: {i(d): id}
    score: {gds: id}                 # the slope along the sweep: reported, not fitted
    error: relative
    floor: 10%
  - <<: *output
    name: long-body
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L10u0_S541_5~dc_idvd_vbmin~300K.mdm
  - <<: *output
    name: long-transfer
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L10u0_S541_5~dc_idvg~300K.mdm
    score: {gm: id}
  - <<: *output
    name: middle-output
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L1u2_S541_2~dc_idvd~300K.mdm
    set: {l: 1.2u}
  - <<: *output
    name: middle-body
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L1u2_S541_2~dc_idvd_vbmin~300K.mdm
    set: {l: 1.2u}
  - <<: *output
    name: middle-transfer
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L1u2_S541_2~dc_idvg~300K.mdm
    set: {l: 1.2u}
    score: {gm: id}
  - <<: *output
    name: short-output
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L0u13_S540_2~dc_idvd~300K.mdm
    set: {l: 0.13u}
  - <<: *output
    name: short-body
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L0u13_S540_2~dc_idvd_vbmin~300K.mdm
    set: {l: 0.13u}
  - <<: *output
    name: short-transfer
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L0u13_S540_2~dc_idvg~300K.mdm
    set: {l: 0.13u}
    score: {gm: id}
  # A relative error hardly sees the currents below threshold, so these count each decade alike.
  - &weak
    name: long-weak
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L10u0_S541_5~dc_idvg~300K.mdm
    where: {id: {min: 3n, max: 3u}}
    set: {l: 10u}
    force: *bias
    fit: {i(d): id}
    error: log
    floor: 1n
    weight: 0.1
  - <<: *weak
    name: middle-weak
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L1u2_S541_2~dc_idvg~300K.mdm
    where: {id: {min: 10n, max: 20u}}
    set: {l: 1.2u}
  - <<: *weak
    name: short-weak
    file: data/mosfet/ihp-sg13g2/SG13_nmos~W10u0_L0u13_S540_2~dc_idvg~300K.mdm
    where: {id: {min: 10n, max: 50u}}
    set: {l: 0.13u}

stages:
  # Threshold, mobility and subthreshold slope, where length has the least say.
  - name: long channel
    parameters: [vth0, k1, u0, ua, nfactor, voff, a0]
    datasets: [long-output, long-body, long-transfer, long-weak]
    optimizer: {method: lm, tolerance: 0.02}
  - name: saturation
    parameters: [vth0, k1, k2, u0, ua, ub, uc, nfactor, voff, minv, a0, ags, keta, delta, pdiblc2]
    datasets: [long-output, long-body, long-transfer, long-weak]
    optimizer: {method: lm, tolerance: 0.03}
  - name: short channel
    parameters: [vsat, pclm, eta0, etab, rdsw, lint, lpe0, lpeb, dvt0, up]
    optimizer: {method: lm, tolerance: 0.03}
  # Everything together, from the values so far.
  - name: all
    optimizer: {method: lm, tolerance: 5m, max_iterations: 40}
