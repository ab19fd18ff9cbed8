"""torchaudio's functions, or one message if it was built for another CUDA than torch."""

import torch

from zoo.errors import UserError

try:
    from torchaudio import functional
except (OSError, RuntimeError) as error:  # a missing CUDA library, or its own check of the versions
    build = f"cu{torch.version.cuda.replace('.', '')}" if torch.version.cuda else "cpu"
    raise UserError(
        f"torchaudio does not fit torch {torch.__version__}. Install it from the same index: pip install "
        f"--force-reinstall --no-deps torchaudio --index-url https://download.pytorch.org/whl/{build}"
    ) from error

__all__ = ["functional"]
