"""Plots, summaries and the HTML page."""
