from mvdds_ops.atlas.borders import Borders


def mexico_points(north_deg=0.0):
    """The built-in line, moved north, to stand in for an official one."""
    line = next(line for line in Borders.built_in().lines if line.country == "Mexico")
    return line.vertices + [0, north_deg]


def kml(*lines):
    strings = (" ".join(f"{east:.6f},{north:.6f},0" for east, north in line) for line in lines)
    body = "".join(
        f"<Placemark><LineString><coordinates>{text}</coordinates></LineString></Placemark>" for text in strings
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'.encode()
