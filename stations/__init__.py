"""Sites, antennas, receivers, studies, notices and the public register."""
