"""The matplotlib panels of which every figure is made."""
