"""Point clouds: reading, cleaning, classifying and gridding."""
