import pytest

from mvdds_ops.core.mime.kinds import nature_of
from mvdds_ops.core.mime.message import MAX_MESSAGE_MB, read_email
from mvdds_ops.errors import InputError
from tests.factories.mail import letter, report

EXIM = (
    "This message was created automatically by mail delivery software.\n\n  jo@example.com\n    550 5.1.1 User unknown"
)
DAEMON = {"From": "Mail Delivery System <Mailer-Daemon@mx.example.com>"}


def kind(content):
    return nature_of(read_email(content, "test.eml")).kind


def forwarded(enclosed):
    return (
        b'From: pat@example.com\nSubject: Undeliverable: help\nContent-Type: multipart/mixed; boundary="x"\n\n'
        b"--x\n\nI got this.\n--x\nContent-Type: message/rfc822\n\n" + enclosed + b"\n--x--\n"
    )


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (report(), "bounce"),
        (report(action="delayed"), "delay"),
        (report(action="delivered"), "other"),
        (letter(EXIM, **DAEMON), "bounce"),
        (letter("This is a warning only. Attempts will continue.", **DAEMON), "delay"),
        (letter("The message has been delayed too long. I am giving up.", **DAEMON), "bounce"),
        (letter("It could not be delivered.", From="postmaster@example.com", Return_Path="<>"), "bounce"),
        (letter("Away until May.", Auto_Submitted="auto-replied"), "auto_reply"),
        (letter("Mail cannot be delivered to my desk until May.", Subject="Automatic reply: Hi"), "auto_reply"),
        (letter("Hello", Auto_Submitted="no"), "other"),
        # People
        (letter(EXIM), "other"),
        (letter(EXIM, Subject="Mail delivery failed: returning message to sender"), "other"),
        (forwarded(report()), "other"),
        (
            letter("Your letter was undeliverable.\n550 Main St", From="Jo, Postmaster <postmaster@example.org>"),
            "other",
        ),
        (letter("My TV fails.", From="postmaster@example.org", Subject="TV"), "other"),
        (letter("I am out of the office, so call my cell.", Subject="Re: Automatic reply: Hi"), "other"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_only_a_machine_sends_a_bounce(content, expected):
    assert kind(content) == expected


@pytest.mark.parametrize(
    "variant",
    [
        lambda content: content.replace(b"\n", b"\r\n"),
        lambda content: content.replace(b"\n", b"\r"),
        lambda content: b"\xef\xbb\xbf" + content,
        lambda content: content.decode().encode("utf-16"),
        lambda content: b"\n\n" + content,
        lambda content: b"From MAILER-DAEMON  Sat Oct  4 08:00:09 2025\nReceived: by x; 4 Oct 2025 08:00 Z\n" + content,
    ],
)
def test_a_message_is_the_same_however_it_was_saved_or_routed(variant):
    message = read_email(variant(report()), "test.eml")
    assert (nature_of(message).kind, message.fingerprint) == ("bounce", read_email(report(), "").fingerprint)


def test_html_becomes_its_words():
    html = "<style>p{}</style><p>AT&amp;T <b>fails</b> if a < b</p><script>alert(1)</script><![x]><img src=x>Bye"
    assert read_email(letter(html=html), "").text == "AT&T fails if a < b\nBye"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"From: =?x?Q?Jos=E9?= <a@b.c>\nContent-Type: text/plain; charset=nonsense\n\nse\xf1al\0", ("José", "señal")),
        ("From: Nguyễn <a@b.c>\nContent-Type: text/plain; charset=hex\n\nseñal".encode(), ("Nguyễn", "señal")),
        (b"From: Jo <a@b.c>\nContent-Type: multipart/mixed; boundary=gone\n\nHello", ("Jo", "Hello")),
    ],
)
def test_wrong_charsets_and_boundaries_lose_no_words(content, words):
    message = read_email(content, "")
    assert (message.sender[0], message.text) == words


def test_parts_nested_beyond_reason_are_shown_as_text():
    nested = "".join(f"Content-Type: multipart/mixed; boundary={n}x\n\n--{n}x\n" for n in range(1100))
    assert "boundary=1x" in read_email(f"From: a@b.c\n{nested}\nHello".encode(), "").text


def test_the_last_servers_stamp_dates_a_message_before_its_senders_clock_does():
    stamped = b"Received: by mx; Tue, 3 Mar 2026 09:00:00 -0500\nReceived: by pc; 1 Jan 2020 00:00 Z\n"
    dated = letter(Date="Mon, 2 Mar 2026 23:30:00 -0800")
    times = [f"{read_email(each, '').received_at:%m-%d %H:%M}" for each in (stamped + dated, dated)]
    assert times == ["03-03 14:00", "03-03 07:30"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "not an email message"),
        (lambda: b"%PDF-1.7\n\xff", "not an email message"),
        (lambda: letter().ljust(MAX_MESSAGE_MB * 2**20 + 1), "limit of 40 MB"),
    ],
)
def test_what_is_no_message_or_too_large_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        read_email(make(), "file")


@pytest.mark.reference
def test_real_bounces_and_delays_are_recognized_and_nothing_else_is(reference_data):
    """The files' names say what each is."""
    kinds = {path.name: kind(path.read_bytes()) for path in (reference_data / "email").glob("*.eml")}
    reports = [
        found in ("bounce", "delay") for name, found in kinds.items() if name.startswith(("lhost", "rhost", "rfc3464"))
    ]
    assert sum(reports) / len(reports) >= 0.97
    assert {found for name, found in kinds.items() if name.startswith("rfc3834")} == {"auto_reply"}
    assert {found for name, found in kinds.items() if name.startswith(("arf", "is-not"))} == {"other"}
