"""Random tokens, of which only the hash is stored."""

import hashlib
import secrets

# No 0, 1, I, L, O or U: these are read out over the phone.
_SPOKEN = "23456789ABCDEFGHJKMNPQRSTVWXYZ"


def new_token(prefix: str = "") -> tuple[str, str]:
    token = prefix + secrets.token_urlsafe(32)
    return token, token_hash(token)


def token_hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def spoken_code(groups: int) -> str:
    return "-".join("".join(secrets.choice(_SPOKEN) for _ in range(4)) for _ in range(groups))
