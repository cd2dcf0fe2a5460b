"""The natives that work on elliptic curves: a file here for each Move module.

These files say what the chain charges, keeps and refuses. The mathematics is in `arithmetic/`.
"""
