"""The virtual machine: state, sessions, the linker of ports, and the transaction pipeline."""
