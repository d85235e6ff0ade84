"""What an algorithm declaration is made of. Imports only the standard library."""
