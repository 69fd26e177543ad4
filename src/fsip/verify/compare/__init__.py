"""Where two results, or two listings, first differ."""
