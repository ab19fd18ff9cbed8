"""Estimators of a respiratory rate."""
