"""Charts to notes, and notes to sound."""
