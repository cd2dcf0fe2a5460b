"""Publishing: what the VM does with the modules that a transaction has handed to `0x1::code`.

The chain's checks are made in the chain's order.
"""
