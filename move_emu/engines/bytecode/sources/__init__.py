"""From instructions back to the lines of Move that they were compiled from."""
