"""The flux formulas as the method page states them, one point at a time. They share no code with the product."""

from math import acos, atan2, cos, degrees, hypot, log10, pi, radians, sin, sqrt, tan

from pyproj import Transformer

TO_EARTH_FIXED = Transformer.from_pipeline("+proj=cart +ellps=GRS80")
WAVELENGTH_M = 299_792_458 / 12.45e9


def sind(x):
    return sin(radians(x))


def cosd(x):
    return cos(radians(x))


def acosd(x):
    return degrees(acos(max(-1, min(1, x))))


def look(start, end_xyz):
    """Azimuth, elevation and distance from (latitude, longitude, height) to an Earth-fixed point."""
    lat, lon, _ = start
    x, y, z = (b - a for a, b in zip(earth_fixed(start), end_xyz, strict=True))
    east = -sind(lon) * x + cosd(lon) * y
    north = -sind(lat) * cosd(lon) * x - sind(lat) * sind(lon) * y + cosd(lat) * z
    up = cosd(lat) * cosd(lon) * x + cosd(lat) * sind(lon) * y + sind(lat) * z
    return degrees(atan2(east, north)), degrees(atan2(up, hypot(east, north))), sqrt(x * x + y * y + z * z)


def earth_fixed(point):
    return TO_EARTH_FIXED.transform(point[1], point[0], point[2])


def sector_db(az, el, az3, el3):
    def width(t, w):
        return 1 / sqrt((cosd(t) / w) ** 2 + (sind(t) / el3) ** 2)

    psi = acosd(cosd(az) * cosd(el))
    if psi <= 90:
        x = psi / width(degrees(atan2(tan(radians(el)), sind(az))), az3)
    else:
        x = psi / width(el, az3 if abs(az) <= az3 else width(90 * (abs(az) - az3) / (180 - az3), az3))
    return -12 * x * x if x < 1 else -12 - 15 * log10(x)


def tilted(az, el, downtilt):
    right, forward, up = cosd(el) * sind(az), cosd(el) * cosd(az), sind(el)
    forward, up = forward * cosd(downtilt) - up * sind(downtilt), forward * sind(downtilt) + up * cosd(downtilt)
    return degrees(atan2(right, forward)), degrees(atan2(up, hypot(right, forward)))


def dish_db(name, diameter_m, phi, theta):
    r = diameter_m / WAVELENGTH_M
    peak = 10 * log10(0.65 * (pi * r) ** 2) if name == "BO.1213" else 20 * log10(r) + 8.1
    g1 = 29 - 25 * log10(95 / r)
    if phi < sqrt((peak - g1) / 0.0025) / r:
        return -0.0025 * (r * phi) ** 2
    if phi < 95 / r:
        return g1 - peak
    if name == "BO.1213":
        return (29 - 25 * log10(phi) if phi < 22.91 else -5 if phi < 70 else 0) - peak
    if r > 25.5:
        return (29 - 25 * log10(phi) if phi < 33.1 else -9 if phi <= 80 else -4 if phi <= 120 else -9) - peak
    k, s = 90 if 56.25 <= theta < 123.75 else 120, sind(theta) if theta < 180 else 0
    if phi < 50:
        return (29 - 25 * log10(phi) if phi < 36.3 else -10) - peak
    if phi < k:
        return -10 + (2 + 8 * s) * log10(phi / 50) / log10(k / 50) - peak
    return -17 + (9 + 8 * s) * log10(180 / phi) / log10(180 / k) - peak


def off_axis(satellite, source):
    a, b, delta = 90 - satellite[1], 90 - source[1], (source[0] - satellite[0] + 180) % 360 - 180
    phi = acosd(cosd(a) * cosd(b) + sind(a) * sind(b) * cosd(delta))
    turn = acosd((cosd(b) - cosd(phi) * cosd(a)) / (sind(phi) * sind(a)))
    return phi, (90 - turn) % 360 if delta > 0 else 90 + turn


def epfd(site, latitude, longitude, amsl_m):
    """For a site with sector antennas and no shielding."""
    dish, chosen, levels = (latitude, longitude, amsl_m), site.assumptions, []
    for west in chosen.satellites_deg_west:
        satellite, total = look(dish, (42_164_170 * cosd(-west), 42_164_170 * sind(-west), 0)), 0
        for each in site.antennas if satellite[1] > 0 else ():
            mast = site.latitude, site.longitude, site.ground_elevation_m + each.height_agl_m
            az, el, d = look(mast, earth_fixed(dish))
            widths = each.pattern.beamwidth_az_deg, each.pattern.beamwidth_el_deg
            level = each.eirp_dbm_per_24mhz - 30 - 10 * log10(min(each.occupied_bandwidth_mhz, 24) * 250)
            level += sector_db(*tilted(az - each.azimuth_deg, el, each.downtilt_deg), *widths)
            angles = off_axis(satellite, look(dish, earth_fixed(mast)))
            level += dish_db(chosen.dish_pattern, chosen.dish_diameter_m, *angles) - 10 * log10(4 * pi * d * d)
            total += 10 ** (level / 10)
        levels.append(total)
    return 10 * log10(max(levels)) + chosen.interference_factor_db
