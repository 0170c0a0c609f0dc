"""Signing in: passwords with limits, a second factor, and single sign-on."""
