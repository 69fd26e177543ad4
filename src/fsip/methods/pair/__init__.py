"""The hand methods, which work on one reversed pair of shots."""
