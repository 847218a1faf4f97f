"""`python -m lifetick`."""

from lifetick.cli import main

if __name__ == "__main__":
    main()
