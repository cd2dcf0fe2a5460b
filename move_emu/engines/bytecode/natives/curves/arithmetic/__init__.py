"""Fields, curves and proofs, with no knowledge of Move or gas.

Libraries do the work on points. What is here makes them read, write and pair as the chain does.
Nothing takes constant time, so nothing here should ever hold a real secret.
"""
