"""The notebook API: `analyse` one seizure, or `load` a finished run."""
