"""Reading compiled modules and scripts, in binary formats 1 to 10."""
