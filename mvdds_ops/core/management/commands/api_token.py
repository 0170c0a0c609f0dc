from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User

from mvdds_ops.core.install import commands
from mvdds_ops.core.models.tokens import ApiToken
from mvdds_ops.errors import InputError


class Command(commands.Command):
    help = "Print a new API token that acts as a staff member."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--days", type=int, default=90, help="how long it lasts; default: 90")
        parser.add_argument("--name", default="Command line", help="what it is for")

    def handle(self, *, username: str, days: int, name: str, **options: Any) -> None:
        user = User.objects.filter(username=username, is_active=True, is_staff=True).first()
        if user is None:
            raise InputError(f"There is no active staff account named {username!r}.")
        self.stdout.write(ApiToken.issue(user, name=name, days=days))
