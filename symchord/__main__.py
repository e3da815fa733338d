"""`python -m symchord`."""

import sys

from symchord.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
