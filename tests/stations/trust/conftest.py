import pytest

from tests.factories import stations as make


@pytest.fixture
def site(db, no_study_pdf):
    """It passes with no dishes. The dish at NEAR fails it."""
    site = make.SiteFactory()
    make.survey_around(site)
    return site
