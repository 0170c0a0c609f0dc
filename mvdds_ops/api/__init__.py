"""The REST API. It is built from the admin's own lists, permissions and offers, so the two cannot drift apart."""
