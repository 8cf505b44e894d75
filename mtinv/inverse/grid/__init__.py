"""Inversion for the cells of a grid.

`occam`, `ridge` and `roughness` find a smooth model, and `optimise.smoothest` iterates, stops and
resumes. `random_field`, `gaussian`, `scales` and `draws` sample a section's posterior. Only
`misfit` and `vlf` know the physics.
"""
