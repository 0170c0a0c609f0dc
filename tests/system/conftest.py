import pytest

from tests.installation import Installation, add_site


@pytest.fixture(scope="session")
def with_a_site(tmp_path_factory):
    """A function that gives a new installation holding one license and one proposed site."""
    first = Installation(tmp_path_factory.mktemp("first"), embedded=True)
    add_site(first)
    first.run("backup", backup := first.folder / "backup.zip")

    def make(**options):
        installation = Installation(tmp_path_factory.mktemp("installation"), **options)
        installation.run("restore", backup)
        return installation

    return make
