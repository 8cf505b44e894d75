"""The files of Occam2D (deGroot-Hedlin & Constable 1990), as version 3.0 reads them."""
