"""Three dimensions: curl curl E + iωμσE = 0, with E on the edges of a tensor grid.

- `grid` holds the cells, and averages their conductivities onto the edges.
- `_background` inverts the operator of a layered earth on that grid exactly, by matrix products.
- `_iteration` solves for the rest, in the form in which that inverse is a contraction.
- `_sites` reads E and H at the sites.
- `solver` joins these for each period.
"""
