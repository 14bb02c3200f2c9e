"""`python -m restoration` is the `restoration` command."""

from restoration.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
