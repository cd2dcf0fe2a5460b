"""The engine that runs compiled Move: any package, on the real framework."""
