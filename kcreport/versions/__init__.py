"""Issued versions: freezing them, comparing them and verifying them."""
