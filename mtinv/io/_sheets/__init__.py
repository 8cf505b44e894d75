"""Field sheets: tables of near-surface profiles and of direct-current soundings."""
