"""Single sign-on: a tenant's staff sign in through its OpenID Connect provider."""
