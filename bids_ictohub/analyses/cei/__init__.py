"""The connectivity Epileptogenicity Index (Balatskaya et al. 2020), for seizures that start slowly."""
