"""The signal that the EEG viewer shows. It is stored like a result, since pages are made without reading recordings."""
