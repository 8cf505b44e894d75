"""A smooth volume under an array: the least of χ² + λ × roughness, as λ falls.

- `observed` compares transfer functions with the data, through each site's distortion.
- `misfit` gives χ² and its gradient, band by band, each on a `_reduced` grid.
- `smoothing` is the roughness, and the inverse of its Hessian.
- `descent` takes quasi-Newton steps, lowers λ, and says when to stop.
"""
