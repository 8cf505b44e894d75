"""Recordings: the times of their samples, and the files that are read piece by piece."""
