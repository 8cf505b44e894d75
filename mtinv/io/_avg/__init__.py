"""The AVG files of Zonge's programs."""
