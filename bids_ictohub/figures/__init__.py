"""The blocks that pages are made of, and the figures that several analyses share."""
