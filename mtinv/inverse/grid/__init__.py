"""Smooth inversion for the cells of a grid.

`occam`, `ridge` and `roughness` serve any number of dimensions, and `optimise.smoothest` iterates,
stops and resumes. Only `misfit` and `vlf` know that the grid is a section.
"""
