"""Emitters and receivers, built from their fields and catalogue types."""
