# A connection is provisioned while a span's detour of two links is in use.
topology:
  default_km: 100
  links: [{a: A, b: B}, {a: B, b: C}, {a: A, b: C}]
failures: {random: false}
connections:
  - {id: c, from: A, to: B, protection: span}
events:
  - {at: 1s, cut: A-B}
  - {at: 2s, connect: {id: late, from: A, to: C}}
