"""The map tool that shows a clicked roof's sky and figures in a dock."""
