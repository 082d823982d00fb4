"""The claims. Every module here is loaded, and what it defines enters the report."""
