"""Global radiation from sunshine hours: the records, the six models and their fit."""
