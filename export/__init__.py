"""`python -m export`, and what devices start from. The exporter itself is `zoo.export`."""
