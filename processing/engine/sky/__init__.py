"""The cumulative sky and its fisheye view."""
