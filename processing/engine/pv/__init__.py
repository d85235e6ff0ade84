"""Panel layout, yield and economics."""
