"""Frozen data, checked when it is made, and the array helpers that every part shares."""
