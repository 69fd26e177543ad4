"""The listing and figure of first arrivals through a model."""
