"""The listing and the figures of `fsip autopick`."""
