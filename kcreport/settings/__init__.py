"""The keys of comparison.toml and changes.toml. Their descriptions are the settings reference."""
