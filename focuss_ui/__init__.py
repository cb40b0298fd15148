"""What the pages share: controls, figures, cached calls, background jobs and the launcher."""
