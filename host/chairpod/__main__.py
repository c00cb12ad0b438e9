"""`python -m chairpod`."""

from chairpod.cli import main

if __name__ == "__main__":
    main()
