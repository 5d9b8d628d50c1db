"""What a person does with their own account: passkeys, passwords and sessions."""
