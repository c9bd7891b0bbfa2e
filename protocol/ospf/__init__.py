"""OSPF-TE: how a node learns the network, in one area of point-to-point adjacencies."""
