"""The engines that run Move code. A chain has one: see `vm/engine.py`."""
