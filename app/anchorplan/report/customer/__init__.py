"""The report that goes to the customer."""
