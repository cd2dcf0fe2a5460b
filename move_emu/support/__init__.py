"""What several features need from the host: worker processes and HTTP listeners."""
