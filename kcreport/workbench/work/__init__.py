"""What takes long. It runs in a second process, so that it can be cancelled at any moment."""
