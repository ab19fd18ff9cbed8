"""LightningModules, and classical estimators behind the same interface."""
