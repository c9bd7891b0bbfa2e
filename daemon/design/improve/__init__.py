"""The cheapest changes found that keep every promise. docs/design.md gives the method."""
