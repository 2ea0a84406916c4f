"""A job with its defaults filled in: what the user asked for. Every rank holds one."""
