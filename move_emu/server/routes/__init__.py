"""The routes, a file for each family. Each lists its own in `ROUTES`."""
