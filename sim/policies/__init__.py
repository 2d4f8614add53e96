"""Ways of deciding: the present state goes in, this year's decisions come out."""
