"""Scenes, references and paths that several tests share."""
