"""The Dolph-Chebyshev window, its closed forms and its figures of merit."""
