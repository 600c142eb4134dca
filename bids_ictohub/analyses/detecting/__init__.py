"""What the detectors `spikes` and `hfo` share: bipolar traces in, events and their waveforms out."""
