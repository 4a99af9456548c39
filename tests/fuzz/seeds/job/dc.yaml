version: 1
netlist: a.cir
device: a
parameters:
  r: {min: 1, max: 1k, scale: log, start: 5, unit: Ohm}
  c: {tie: r*1p}
constraints: ["1 < r <= 2k*(c > 0)"]
datasets:
  - &one
    name: dc
    file: a.csv
    where: {vg: [1, {min: 2, max: 3}]}
    temperature: 27
    force: {v(d): vd, v(g): vg, v(s): 0}
    fit: {i(d): -id, gm: {data: id, error: log, floor: 1n, weight: 2}}
    score: {"gds(d, d)": id, beta: [id, vd]}
    floor: 10%
    weights: vd
  - {<<: *one, name: other, held_out: true, set: {r: 3}}
stages: [{name: s, parameters: [r], datasets: [dc], optimizer: lm}]
loss: {huber: 0.05}
optimizer: {method: ga, seed: 2, polish: true, lm: {tolerance: 1e-3}, max_seconds: 3}
simulator: {backend: auto, tnom: 25, options: [badmos3, gmin=1p], executable: x, arguments: [a], seats: 2}
uncertainty: {profile: true, measurement_error: 3%}
