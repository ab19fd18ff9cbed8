"""Model-made breath and cough labels for one batch of the Coswara recordings."""
