"""OSPFv2 on the wire: `packets` carry `lsas`, and `bodies` are what those say."""
