"""Notes in a daemon's report that its clients act on, so their words must not change."""

PREDICTING = "Predictions for the present connections are being computed."
NOT_PREDICTED = "The prediction failed; the daemon's log says why."
