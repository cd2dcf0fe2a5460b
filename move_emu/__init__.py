"""An emulator of the Aptos Move runtime, with gas metering."""
