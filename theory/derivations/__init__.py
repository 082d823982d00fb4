"""The derivations. Every module here is loaded when one is asked for by name."""
