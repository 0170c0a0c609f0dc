"""The staff site, and what its pages and requests share."""
