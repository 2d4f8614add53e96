"""A case's trees and market paths, from the words or files in which the user gives them."""
