"""The bytecode verifier: proves that code keeps Move's rules, and is within the chain's limits.

Each pass is a file, and `passes.py` runs them in the chain's order, so that code with two faults
gets the same status here. Others come in through `verdicts.py`, which remembers what has passed.
"""
