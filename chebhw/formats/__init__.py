"""Coefficient files, signal files and design.json."""
