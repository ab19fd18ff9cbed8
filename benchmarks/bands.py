"""Draw what the front-ends of the pretrained breath models learned: python -m benchmarks.bands FIGURE.png"""

import sys

import pandas as pd
from safetensors.torch import load_file

from zoo.nets.adaptive_mel import AdaptiveMel
from zoo.report.figures import learned_bands
from zoo.report.interpretation import LearnedBands
from zoo.runtime.bundle import WEIGHTS_FILE, Bundle


def frontend_of(name: str) -> AdaptiveMel:
    bundle = Bundle.open(name)
    settings = {key: value for key, value in bundle.manifest["recipe"]["frontend"].items() if key[0] != "_"}
    frontend = AdaptiveMel(round(bundle.spec.sample_rate), **settings)
    weights = load_file(bundle.folder / WEIGHTS_FILE)
    frontend.load_state_dict({key: weights[f"frontend.{key}"] for key in frontend.state_dict()})
    return frontend


if __name__ == "__main__":
    frontends = [frontend_of(name) for name in ("breath", "breath-tcn", "breath-live")]
    learned = [pd.DataFrame(frontend.described()) for frontend in frontends]
    print(pd.concat(learned, keys=["breath", "breath-tcn", "breath-live"]).groupby(level=0).median())
    initial = pd.DataFrame(frontends[0].described(static=True))
    learned_bands(LearnedBands(initial, learned)).savefig(sys.argv[1], dpi=90)
