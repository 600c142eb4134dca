"""The only code that knows output paths: atomic writes, and reads."""
