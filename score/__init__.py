"""Generates documents whose truth is known, prints them, reads the paper back and counts. See docs/score.md."""
