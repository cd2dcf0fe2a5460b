"""Reading compiled modules and scripts, in binary formats 5 to 10."""
