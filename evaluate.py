"""Score a finished run: python evaluate.py run=RUN [data.root=OTHER]"""

import sys

from zoo.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["evaluate", *sys.argv[1:]]))
