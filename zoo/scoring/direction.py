"""Which way a metric improves."""

HIGHER_IS_BETTER = ("f1", "precision", "recall", "sensitivity", "specificity", "coverage")


def higher_is_better(metric: str) -> bool:
    return metric.endswith(HIGHER_IS_BETTER)
