"""Listings, printer plots and figures of a Result. None computes geophysics."""
