"""What translated code runs on: meters, storage, and the links between functions."""
