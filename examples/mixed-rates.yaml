# Dynamic traffic of two rates on one link of eight slots. The rates take one slot and three, and
# the wide one is blocked nine times as often. The link's Markov chain predicts both exactly.
name: Mixed rates on one link
duration: 300d
topology:
  slots: 8
  guard_slots: 0
  links: [{a: A, b: B, km: 100}]
modulations: [{name: BPSK, bits: 1}]
failures: {random: false}
traffic: {erlangs: 2, holding: 1h, rates: [12.5, 37.5], warm_up: 10h}
