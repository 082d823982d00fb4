"""The perfcasc command: argument parsing and printing."""
