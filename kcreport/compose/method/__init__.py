"""The facts for the account of the method that ran."""
