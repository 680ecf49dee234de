"""`python -m cirq_arith` is the `cirq-arith` command."""

import sys

from cirq_arith.cli import main

if __name__ == "__main__":
    sys.exit(main())
