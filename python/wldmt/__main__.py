"""`python -m wldmt` is the command."""

from ._command import main

main()
