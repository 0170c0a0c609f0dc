"""When a station was on the air: plain numbers in, plain numbers out, no database."""
