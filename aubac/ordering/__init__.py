"""Ways to reorder the columns of a parity-check matrix."""
