"""Linking numbers, and the template that predicts them."""
