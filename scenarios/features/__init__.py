"""What a company can do or must obey. Each file declares one feature, and `catalogue` lists them."""
