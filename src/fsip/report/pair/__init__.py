"""The listings and figures of the hand methods."""
