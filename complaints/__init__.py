"""DBS interference complaints: public intake and casework (§101.1440(g))."""
