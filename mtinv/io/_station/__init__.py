"""What the readers and writers of all formats of stations share."""
