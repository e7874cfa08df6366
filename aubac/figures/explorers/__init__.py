"""Explorers that need no kernel: each is a module that computes data and a script that draws."""
