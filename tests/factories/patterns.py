import factory

from mvdds_ops.core.documents import new_file
from stations.models.patterns import AntennaPattern


def loss_db(angle_deg, width_deg):
    """A parabolic beam that is 3 dB down at half its width, on a floor of 30 dB."""
    return min(12 * (((angle_deg + 180) % 360 - 180) / width_deg) ** 2, 30)


def msi_text(name="Test sector", width_az_deg=90, width_el_deg=12, tilt_deg=0, turn_deg=0):
    lines = [f"NAME {name}", "MAKE Example Antennas", "FREQUENCY 12450", "GAIN 14 dBi", "HORIZONTAL 360"]
    lines += [f"{angle} {loss_db(angle - turn_deg, width_az_deg):.2f}" for angle in range(360)]
    lines += ["VERTICAL 360", *(f"{angle} {loss_db(angle - tilt_deg, width_el_deg):.2f}" for angle in range(360))]
    return "\n".join(lines) + "\n"


class AntennaPatternFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = AntennaPattern

    name = factory.Sequence(lambda number: f"Test sector {number}")
    file = factory.LazyFunction(lambda: new_file("sector.msi", msi_text().encode()))
