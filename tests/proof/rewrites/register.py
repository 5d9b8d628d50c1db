# Each with the code of the check that catches it, and the versions of the stored bundle that it applies to.
REWRITES = []


def caught_by(code, versions=(1, 2)):
    return lambda rewrite: REWRITES.append((rewrite, code, versions)) or rewrite
