# 1:1: a backup of its own, switched in by signalling. One connection never reverts.
version: 1
duration: 40y
topology: sndlib/nobel-us
failures:
  mttr: 10h
  repair: {kind: lognormal, shape: 0.5}  # or exponential, fixed, weibull
connections:
  - {id: goes-home, from: Seattle, to: Princeton, protection: "1:1", wait_to_restore: 10min}
  - {id: stays, from: San-Diego, to: Atlanta, protection: "1:1", revertive: false}
