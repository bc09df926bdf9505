"""The views of chaos control."""
