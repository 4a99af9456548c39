about: PMOS transistor, BSIM4
like: nmos-bsim4
device: pmos_bsim4

figures:
  polarity: -1

checks:
  - that: drain_current < 0
    else: >-
      the drain current is positive, as in an NMOS: use an NMOS model, or if the file holds
      magnitudes, turn the signs with --column 'i(d)=-COLUMN' --column 'v(g)=-COLUMN' and so on
