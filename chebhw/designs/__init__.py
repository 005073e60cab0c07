"""The `Design` value, and the way from a request to it."""
