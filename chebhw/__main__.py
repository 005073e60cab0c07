"""`python -m chebhw`."""

import sys

from chebhw.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
