"""A study's files in, one row for each person and day out. See docs/cohort.md."""
