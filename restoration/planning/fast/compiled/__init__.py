"""The route search's inner loop, compiled by Numba. It works on arrays, and allocates nothing."""
