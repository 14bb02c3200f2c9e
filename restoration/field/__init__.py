"""What happens in the field, and how it comes into the record."""
