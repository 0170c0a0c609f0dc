"""Each legal figure once, with its citation, and the date arithmetic of §1.4."""
