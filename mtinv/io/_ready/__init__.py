"""The ready models whose start takes a search of its own."""
