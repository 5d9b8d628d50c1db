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
    # One draw for all: each call to the system lets another thread in, and a bid makes this under the lock.
    number, base = secrets.randbelow(len(_SPOKEN) ** (4 * groups)), len(_SPOKEN)
    letters = "".join(_SPOKEN[number // base**place % base] for place in range(4 * groups))
    return "-".join(letters[start : start + 4] for start in range(0, len(letters), 4))
