"""Compiling, optimising and least squares. Nothing here knows of volatility."""
