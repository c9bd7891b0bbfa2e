"""The daemon's HTTP server. docs/api.md describes every route."""
