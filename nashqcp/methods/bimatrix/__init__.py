"""Methods for two players."""
