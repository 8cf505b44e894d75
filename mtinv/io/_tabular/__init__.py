"""Tables: their cells and layout, and the soundings and positions that they hold.

From a file to cells: `grid`, with `splitting`, `workbook`, `layout` and `values`. From cells to
stations: `reader`, with `roles`, `columns`, `doubts`, `guess`, `likeness`, `places` and `unused`.
From coordinates to WGS 84: `positions`, `zones` and `systems`.
"""
