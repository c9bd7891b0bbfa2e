"""The experiments of the five papers, and a benchmark of the flexible grid. See docs/papers.md."""
