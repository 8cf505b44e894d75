"""Smooth inversion for the cells of a gridded section."""
