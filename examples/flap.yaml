# A fibre fails five times in a minute. Wait-to-restore keeps one connection on its backup
# throughout; the other reverts each time, and takes five hits.
version: 1
duration: 1h
topology:
  links:
    - {id: ab, a: A, b: B, km: 100}
    - {id: bc, a: B, b: C, km: 100}
    - {id: ad, a: A, b: D, km: 150}
    - {id: dc, a: D, b: C, km: 150}
failures: {random: false}
connections:
  - {id: patient, route: [ab, bc], protection: "1:1", wait_to_restore: 5min}
  - {id: hasty, route: [ab, bc], protection: "1:1", wait_to_restore: 1s}
events:
  - {at: 10min, flap: bc, times: 5, down: 2s, up: 10s}
