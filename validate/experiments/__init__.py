"""Simulations that claims share. Each runs at most once in a validation."""
