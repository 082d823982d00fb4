"""The chain solved without simulation or heuristics, through its renewal equation."""
