"""Images: resection masks, label volumes, registration and metal contacts. World axes are RAS millimetres."""
