"""The report: one page, made from the content of results.json alone."""
