import sys

from henmodel.cli import main

if __name__ == "__main__":
    sys.exit(main())
