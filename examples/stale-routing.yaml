# Blocking from stale information. Nodes learn the network by OSPF-TE, and advertise a link at most
# once in each origination interval. The longer that is, the more often an ingress asks for a
# wavelength that has gone, or passes over one that has come free.
#
# This sweep plots stale/setup_blocking.png and stale/crankbacks_per_request.png:
#   gmplsd sweep examples/stale-routing.yaml --seeds 1..4 --duration 1h --out stale \
#       --vary routing.origination_interval=1s,5s,15s,1min,3min
version: 1
duration: 5min
topology: {source: sndlib/polska, wavelengths: 8}
failures: {random: false}
routing: {protocol: ospf-te, origination_interval: 15s}
traffic:
  - {pairs: all, erlangs: 30, holding: 1min}
