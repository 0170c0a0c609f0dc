"""Mail servers on loopback: just enough SMTP, and Debian's Dovecot for IMAP."""

import grp
import imaplib
import os
import pwd
import shutil
import socketserver
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.installation import free_port, wait_for

DOVECOT = shutil.which("dovecot", path=f"{os.environ['PATH']}:/usr/sbin")


@contextmanager
def mail_server(port, refusals=None):
    """Yields the recipients that it has taken. `refusals` gives a code for an address, or for MAIL or DATA."""
    recipients, refusals = [], {} if refusals is None else refusals

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 test\r\n")
            for line in self.rfile:
                verb, address = line[:4].decode().upper(), line.decode().partition("<")[2].partition(">")[0]
                if code := refusals.get(address if verb == "RCPT" else verb):
                    self.wfile.write(b"%d no\r\n" % code)
                    continue
                if verb == "RCPT":
                    recipients.append(address)
                if verb == "DATA":
                    self.wfile.write(b"354 go on\r\n")
                    list(iter(self.rfile.readline, b".\r\n"))
                self.wfile.write(b"221 bye\r\n" if verb == "QUIT" else b"250 ok\r\n")

    with socketserver.ThreadingTCPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield recipients
        server.shutdown()


CONFIG = """
base_dir = {folder}/run
state_dir = {folder}/run
log_path = {folder}/log
protocols = imap
listen = 127.0.0.1
ssl_cert = <{folder}/cert.pem
ssl_key = <{folder}/key.pem
auth_failure_delay = 0
default_internal_user = {user}
default_login_user = {user}
default_internal_group = {group}
first_valid_uid = 1
mail_location = maildir:{folder}/mail
passdb {{
  driver = static
  args = password=p@ss
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}
}}
service anvil {{
  chroot =
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {port}
  }}
  inet_listener imaps {{
    port = {tls_port}
  }}
}}
"""


class Mailbox:
    def __init__(self, folder):
        self.port, self.tls_port, self.certificate = free_port(), free_port(), folder / "cert.pem"
        self.url = f"imap://desk%40example.net:p%40ss@127.0.0.1:{self.port}/INBOX"
        self.tls_url = f"imaps://desk%40example.net:p%40ss@127.0.0.1:{self.tls_port}"

    def open(self):
        (client := imaplib.IMAP4("127.0.0.1", self.port, timeout=30)).login("desk@example.net", "p@ss")
        return client

    def add(self, *messages):
        with self.open() as client:
            for message in messages:
                client.append("INBOX", None, None, message)

    def count(self):
        with suppress(ConnectionError), self.open() as client:
            return int(client.select("INBOX", readonly=True)[1][0])


@contextmanager
def imap_server():
    """For Dovecot 2.3, as in Debian 12. It will not keep mail as root."""
    user = pwd.getpwnam("nobody") if os.getuid() == 0 else pwd.getpwuid(os.getuid())
    with tempfile.TemporaryDirectory(prefix="mvdds-imap-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        shutil.chown(folder, user.pw_uid)
        folder.chmod(0o755)
        mailbox = Mailbox(folder)
        subject = [
            "-subj",
            "/CN=test",
            "-addext",
            "subjectAltName=IP:127.0.0.1",
            "-keyout",
            "key.pem",
            "-out",
            "cert.pem",
        ]
        make = ["openssl", "req", "-x509", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", *subject]
        subprocess.run(make, cwd=folder, check=True, capture_output=True)
        who = {"user": user.pw_name, "group": grp.getgrgid(user.pw_gid).gr_name}
        (folder / "conf").write_text(CONFIG.format(folder=folder, **vars(mailbox), **who))
        with subprocess.Popen([DOVECOT, "-F", "-c", folder / "conf"]) as server:
            try:
                wait_for(lambda: server.poll() is not None or mailbox.count() == 0, "Dovecot", 60)
                assert server.poll() is None
                yield mailbox
            finally:
                server.terminate()


def has_dovecot():
    return bool(DOVECOT) and subprocess.check_output([DOVECOT, "--version"]).startswith(b"2.3")
