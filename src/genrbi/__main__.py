"""`python -m genrbi` is the `genrbi` command."""

from genrbi.cli import main

if __name__ == "__main__":
    main()
