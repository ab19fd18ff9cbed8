"""The pages of `zoo predict --report`. They need nothing beyond the light install."""
