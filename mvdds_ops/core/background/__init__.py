"""Work that is done outside a request: jobs, periodic duties and the outbox."""
