"""What is learnt from the picks before any section: their layers, reciprocity and faults."""
