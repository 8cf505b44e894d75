"""The files of MARE2DEM (Key 2016)."""
