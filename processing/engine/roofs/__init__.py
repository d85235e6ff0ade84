"""Buildings, roof planes and walls."""
