"""FSIP1's listing and figure."""
