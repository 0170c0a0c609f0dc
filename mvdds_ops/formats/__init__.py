"""How dates are written. Staff read ISO 8601, as in the files and filings; customers read the LONG forms."""
