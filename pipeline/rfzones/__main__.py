"""`python -m rfzones`."""

from rfzones.cli import main

if __name__ == "__main__":
    main()
