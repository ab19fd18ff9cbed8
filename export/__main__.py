"""Write a run's bundle: python -m export run=RUN [out=BUNDLE]"""

import sys

from zoo.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["export", *sys.argv[1:]]))
