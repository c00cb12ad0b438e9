"""The pages and the upload API, one module for each group."""
