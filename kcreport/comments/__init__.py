"""Comments on the drafts: read from returned files, kept in comments.toml, and answered in the next Draft A."""
