"""The layout of model files."""
