"""``python -m aubac``."""

from aubac.cli import main

if __name__ == "__main__":
    main()
