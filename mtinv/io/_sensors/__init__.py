"""Calibration files as their makers write them."""
