"""The accuracy figures of docs/validation.md, one topic a module: `tables(data)`."""
