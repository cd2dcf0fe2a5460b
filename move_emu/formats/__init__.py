"""Reading and writing files, stored items and a node's JSON."""
