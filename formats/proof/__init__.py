"""The hash chain, signatures and browser verifier that let anyone check a result offline."""
