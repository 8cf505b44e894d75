"""Three dimensions: curl curl E + iωμσE = 0, with E on the edges of a tensor grid.

On one `grid`, the `solver` gives the transfer functions, `fields` the fields, and `sensitivity` the
derivatives. `_equations` chooses between two methods:

- `_contraction`, around the exact inverse of a layered `_background`, for moderate contrasts;
- `_potentials`, with `_diffusion` and `_multigrid`, for any contrast.

For a model of bodies, `response` joins `_meshing`, `_cutting`, `_fitting` and `_refinement`.
`moving` is its smooth counterpart for fits.
"""

from mtinv.forward.volume.fields import fields_in
from mtinv.forward.volume.response import Response, solve

__all__ = ["Response", "fields_in", "solve"]
