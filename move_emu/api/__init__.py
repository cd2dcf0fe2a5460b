"""The public `Chain`: the core in `chain/`, with estimates, state files and forks added."""
