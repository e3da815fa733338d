"""Front ends and methods that work on sound."""
