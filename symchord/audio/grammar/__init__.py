"""Method `grammar`: MPTREE, by de Haas, Magalhães and Wiering (ISMIR 2012)."""
