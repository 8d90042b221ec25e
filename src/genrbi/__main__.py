"""`python -m genrbi` is the `genrbi` command."""

from genrbi.cli import run

if __name__ == "__main__":
    run()
