about: PMOS transistor, SPICE LEVEL 3
like: nmos3
device: pmos3

checks:
  - that: drain_current < 0
    else: >-
      the drain current is positive, as in an NMOS: use an NMOS model, or if the file holds
      magnitudes, turn the signs with --column 'i(d)=-COLUMN' --column 'v(g)=-COLUMN' and so on
