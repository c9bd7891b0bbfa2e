"""The Markov chain of a sharing group's failure states, and the outages that follow from it.

A chain has tens of thousands of states, so everything here works on arrays, with an entry for each.
"""
