"""Planning a market in stages: candidates, their designs, and the choice among those."""
