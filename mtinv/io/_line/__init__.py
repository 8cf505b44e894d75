"""What the files of 2-D programs share: sites on a line, in the frame of strike."""
