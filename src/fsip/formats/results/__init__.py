"""Model and result files, and tables of results."""
