"""The terminal: standard error, progress and Ctrl-C. A library call uses them only if asked."""
