"""Controllers that exchange RSVP over UDP, inside the daemon or in processes of their own.

`hosting` drives each node's `speaker` through its endpoint, by the protocol in `wire`. The
`registry` knows which `agent` has which node.
`gateway`, `ports` and `peering` are apart from those: they reach external nodes.
"""
