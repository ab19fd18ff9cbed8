"""Tasks as plug-ins: what a task declares, and how installed ones are found. Nothing here imports torch."""
