"""What the title of a column, or the name of a variable, says of a grid of elevations."""

from mtinv.io._numbers import alphanumeric, lookup

_METRES = "(?:in)?(?:m|metres|meters)?"
_MEANINGS = {
    "(?:[xy])?lat(?:itude)?(?:deg)?|degrees?n(?:orth)?": "latitude",
    "(?:[xy])?(?:lon|lng|long|longitude)(?:deg)?|degrees?e(?:ast)?": "longitude",
    f"(?:utm|[xy])?(?:n|north|northing){_METRES}|projectionycoordinate|hochwert": "north",
    f"(?:utm|[xy])?(?:e|east|easting){_METRES}|projectionxcoordinate|rechtswert": "east",
    f"x{_METRES}": "x",
    f"y{_METRES}": "y",
    f"(?:z|h|elev|elevation|height|alt|altitude|topo|topography|dem|höhe){_METRES}": "elevation",
    f"(?:water)?depth{_METRES}": "depth",
}


def meaning(title: str) -> str | None:
    """One of latitude, longitude, north, east, x, y, elevation and depth."""
    return lookup(_MEANINGS, alphanumeric(title))
