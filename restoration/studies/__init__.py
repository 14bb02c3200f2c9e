"""Random feeders and storms, strategy comparisons, and studies of many storms."""
