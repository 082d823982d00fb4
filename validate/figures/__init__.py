"""Figures: the paper's, redrawn, and plots of any result."""
