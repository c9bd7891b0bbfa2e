"""Views: the present state of an emulation as plain data. They need no daemon and no server."""
