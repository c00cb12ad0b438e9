"""Tidy tables: summaries as rows, and rows as CSV or Parquet."""
