"""The field benchmark: event models under fixed, seeded conditions that are mixed, not recorded."""
