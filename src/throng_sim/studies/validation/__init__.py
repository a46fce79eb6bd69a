"""The reference cases of every model: one module a model, each with a tuple of `CASES`."""
