"""Comparing results, reproducing the papers, and cross-checking other code."""
