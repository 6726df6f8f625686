"""python -m rcore_exact"""

from .cli import main

if __name__ == "__main__":
    main()
