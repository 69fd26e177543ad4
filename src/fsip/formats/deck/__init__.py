"""FSIP1's card deck."""
