"""The radio model: arrays in, arrays out."""
