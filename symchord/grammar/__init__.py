"""A functional grammar of tonal harmony, its error-correcting parser, and the tree that they give."""
