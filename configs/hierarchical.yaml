# Hierarchical extraction, after Yun et al. (2000): the values of a few building blocks come from
# simple test structures, and then predict a larger structure that no stage has seen.
# The data are generated, with noise of 0.001 in S: see generated/hierarchical.recipe.
version: 1
netlist: ../netlists/meander.cir

parameters:
  cpad:  {min: 1f, max: 1p, scale: log, unit: F}
  lpad:  {min: 1p, max: 1n, scale: log, unit: H}
  rsq:   {min: 1m, max: 10, scale: log, unit: Ohm}
  lsq:   {min: 1p, max: 1n, scale: log, unit: H}
  csq:   {min: 0.1f, max: 100f, scale: log, unit: F}
  cside: {min: 0.1f, max: 100f, scale: log, unit: F}
  kside: {min: 0, max: 0.6}
  lturn: {min: 1p, max: 1n, scale: log, unit: H}

datasets:
  - &structure
    name: short-line
    file: generated/short-line.s2p
    device: short_line
    ports: [p1, p2]
    force: {v(ref): 0}
    fit: {s: s}
  - {<<: *structure, name: long-line, file: generated/long-line.s2p, device: long_line}
  - {<<: *structure, name: short-hairpin, file: generated/short-hairpin.s2p, device: short_hairpin}
  - {<<: *structure, name: long-hairpin, file: generated/long-hairpin.s2p, device: long_hairpin}
  # Scored, but never fitted.
  - {<<: *structure, name: meander, file: generated/meander.s2p, device: meander, held_out: true}

stages:
  # Two lengths tell the pads from the conductor between them.
  - name: pads and squares
    parameters: [cpad, lpad, rsq, lsq, csq]
    datasets: [short-line, long-line]
  # With those known, two hairpins tell the coupling of the arms from the turn.
  - name: coupling and turn
    parameters: [cside, kside, lturn]
    datasets: [short-hairpin, long-hairpin]
