"""Service records, annual reports, and substantial-service and renewal packages."""
