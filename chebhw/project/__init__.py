"""A design's folder: writing it, opening it and adding evidence to it."""
