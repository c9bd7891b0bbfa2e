# c2 has no backup, and is dark for hours on every cut, though its class promises 50 ms.
duration: 5y
topology:
  links:
    - {id: w1, a: A, b: B, km: 100, mttf: 250h}
    - {id: w2, a: A, b: B, km: 100, mttf: 250h}
    - {id: b, a: A, b: B, km: 100, mttf: 250h}
classes:
  gold: {priority: 0, recovery_limit: 50ms}
connections:
  - {id: c1, class: gold, protection: 1+1, route: [w1], backups: [[b]]}
  - {id: c2, class: gold, route: [w2]}
