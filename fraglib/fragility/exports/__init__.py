"""Curves as files: OpenQuake's, pelicun's and our own."""
