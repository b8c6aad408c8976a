"""The kinds of `[load]` whose level varies, and the files that they read."""
