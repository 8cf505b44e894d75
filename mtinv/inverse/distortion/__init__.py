"""Regional earths under galvanic and magnetic distortion, fitted to many sites at once."""
