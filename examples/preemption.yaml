# Silver holds the only backup until gold needs it, and takes it again when gold reverts.
version: 1
duration: 6h
topology:
  default_km: 200
  links:
    - {id: w1, a: A, b: B}
    - {id: w2, a: A, b: B}
    - {id: b1, a: A, b: B}
failures: {random: false}
classes:
  gold: {priority: 0, recovery_limit: 50ms}
  silver: {priority: 3}
groups:
  - {id: g, backups: [[b1]], wait_to_restore: 5min, blocked: wait}
connections:
  - {id: c1, class: gold, group: g, route: [w1]}
  - {id: c2, class: silver, group: g, route: [w2]}
events:
  - {at: 1h, cut: w2}
  - {at: 2h, cut: w1}
  - {at: 3h, repair: w1}
  - {at: 4h, repair: w2}
