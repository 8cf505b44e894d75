"""Results as words and tables, and the self-contained HTML page that holds them."""
