"""Train one model or a grid: python train.py experiment=breath_tcn data.root=DIR out=RUN"""

import sys

from zoo.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["train", *sys.argv[1:]]))
