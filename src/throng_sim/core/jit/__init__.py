"""Our extensions of numba, and what stands in for them. Import `core.compiled` to use them."""
