"""The modules of tools/reproduce-paper, which define, plan and run the experiments."""
