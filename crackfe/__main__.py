"""`python -m crackfe`."""

from crackfe.cli import main

if __name__ == "__main__":
    main()
