"""The fit's listing and figure."""
