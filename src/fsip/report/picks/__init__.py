"""The listing and figure of the pick checks."""
