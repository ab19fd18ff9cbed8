"""Write the package's cards again, after a change to their template: python -m benchmarks.cards"""

from zoo import pretrained
from zoo.export.card import CARD_FILE, model_card
from zoo.io.files import write_text
from zoo.runtime.bundle import Bundle

if __name__ == "__main__":
    for name in pretrained.names():
        bundle = Bundle.open(pretrained.ROOT / name)
        write_text(bundle.folder / CARD_FILE, model_card(bundle.manifest))
