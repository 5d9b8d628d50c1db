"""A company asks for an account, and the manager's approval invites its people."""
