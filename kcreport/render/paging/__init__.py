"""Plans the pages for both engines, from the heights that an engine measures."""
