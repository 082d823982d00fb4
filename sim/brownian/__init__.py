"""The Brownian neuron of App. B, from simulated paths."""
