"""The section alone, as a figure for a report."""
