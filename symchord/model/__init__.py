"""The data that flows between readers, methods and writers."""
