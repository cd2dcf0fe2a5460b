"""Results as people read them: reports, columns and charts."""
