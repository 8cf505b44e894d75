"""The `Physics` of each kind of model: what joins its solver to the rest of mtinv."""
