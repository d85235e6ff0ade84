"""Tables as people and loggers save them: any encoding, separator, number and date."""
