"""Seeds × varied keys: plan the runs, keep what finishes, and sum it up."""
