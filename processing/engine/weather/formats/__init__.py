"""Published weather formats, told apart by content, and what each says about its rows."""
