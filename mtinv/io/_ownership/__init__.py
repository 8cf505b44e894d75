"""The one rule for writing: a command replaces or removes only what mtinv wrote itself."""
