# auto needs two backups for the availability, and the second is too slow for the 50 ms.
duration: 30y
topology:
  links:
    - {id: w, a: A, b: B, km: 100, mttf: 500h}
    - {id: near, a: A, b: B, km: 200, mttf: 400h}
    - {id: far, a: A, b: B, km: 6000, mttf: 300h}
classes:
  gold: {priority: 0, availability: 99.99%, recovery_limit: 50ms}
connections:
  - {id: c, class: gold, from: A, to: B, protection: auto}
