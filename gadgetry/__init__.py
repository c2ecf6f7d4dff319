"""Gadgetry."""
