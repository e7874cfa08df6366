"""Ensembles, constructions, the encoder and file formats."""
