"""Secrets that stand in for a password. Only their hashes are stored."""

import hashlib
import secrets


def new_token() -> str:
    return secrets.token_urlsafe(32)


def token_hash(token: str) -> str:
    """A fast hash is enough, because a token is random and long."""
    return hashlib.sha256(token.encode()).hexdigest()
