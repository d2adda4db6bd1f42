"""`python -m railkernel` is the command line."""

from railkernel.cli import main

main()
