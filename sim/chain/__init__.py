"""The chain of threshold units (Eqs. 1-4) and what can be measured on it."""
