"""Grids of simulations, on this machine or on a cluster."""
