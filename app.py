"""`python app.py` is `restoration serve`."""

import sys

from restoration.cli import main

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))
