"""One part of a summary a module: `GLOSSARY`, `figures(timeline, span)`, `warnings(timeline)`."""
