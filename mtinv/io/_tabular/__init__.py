"""Tables: their cells and layout, and the soundings that they hold."""
