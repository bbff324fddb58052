"""The second stage of reading: loading a table by its layout. Nothing here guesses."""
