"""tools/reproduce-paper: the experiments, what they cost, how far they fit, and running them."""
