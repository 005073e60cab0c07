"""Errors, limits, files, tools and progress: what every other layer stands on."""
