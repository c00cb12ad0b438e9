"""The web app, for one computer (docs/web-app.md) or a clinic (docs/clinic.md)."""
