"""Reading an email message, and telling a bounce from a person's reply. No Django."""
