"""One campaign's work pack: its `contents` from a saved programme, the `briefing` on each hot spot, and its `files`."""
