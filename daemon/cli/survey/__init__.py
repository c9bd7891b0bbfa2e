"""What `gmplsd topology` finds in a network: the `facts`, as `text` and as a `picture`."""
