"""What kind of message this is. A bounce must first show that a machine sent it, since people quote bounces too."""

import json
import re
from dataclasses import dataclass

from mvdds_ops.core.mime.message import Email

BOUNCE, DELAY, AUTO_REPLY, REPLY, OTHER = "bounce", "delay", "auto_reply", "reply", "other"


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE | re.MULTILINE)


DAEMON = _any_of(r"mailer[-_ ]?daemon", r"mail[ .]deliver\w*[ .](sub)?system", r"^<>$")
# A person may write from one of these.
POSTMASTER = _any_of(r"\bpost_?master\b")
NO_REPLY = _any_of(r"^(no|do[-_.]?not)[-_.]?reply\b")
AUTOMATIC_HEADERS = ("x-autoreply", "x-autorespond", "x-autoresponse")
AWAY_SUBJECT = _any_of(
    r"^\W*(auto(matic|mated)?[- ]?(reply|respons\w*)|auto|respuesta autom[aá]tica)\s*[:\]]",
    r"^out of (the )?office( auto[- ]?reply| reply)?\s*:",
)
FAILURE_SUBJECT = _any_of(
    r"^\W*(undeliver(able|ed)|returned mail|failure notice|delivery (failure|status|notification|report)|loop alert)",
    r"^\W*(e?mail|message) (delivery|could not be delivered|failure|system error)",
)
ANSWER_SUBJECT = _any_of(r"^\s*(re|fwd?|rv)\s*:")
SERVER_SAYS = _any_of(
    r"^.{0,200}\b[45]\d\d[ -]+#?[45]\.\d\.\d.*", r"^ *5\d\d[ -].{0,60}(user|mailbox|recipient|requested action).*"
)
FAILURE_WORDS = _any_of(
    r"(could ?n[o']t|cannot|can't|unable to)( be)? deliver|undeliver|not delivered|delivery (has )?failed",
    r"failed permanently|(message|email)( you sent)? was rejected|user unknown|unknown user|not (a )?member",
)
DELAY_SUBJECT = _any_of(r"^\W*(warning\b|delayed mail|delivery delayed)", r"notification\W+(warning|delay)")
DELAY_WORDS = _any_of(
    r"warning (message )?only|(only|just) a warning|(has been|is) delayed|not yet been delivered",
    r"will (be retried|retry|(keep|continue) (on )?(trying|to try))|attempts will continue|not need to resend",
)
FINAL_WORDS = _any_of(r"permanent (error|fail|fatal)|failed permanently|giv(en|ing) up|will not be retried")
# Where a server stops speaking and the returned message begins.
ORIGINAL = _any_of(r"^(received|return-path|message-id|dkim-signature):")
ACTION = _any_of(r"^action:[ \t]*([a-z]+)")
DIAGNOSIS = _any_of(r"^diagnostic-code:.*(\n[ \t].*)*")


@dataclass(frozen=True)
class Nature:
    """`kind` is never REPLY, which takes a match with a message of ours. `reason` is a server's own words."""

    kind: str
    automatic: bool
    reason: str = ""


def _by_actions(text: str) -> str:
    if not (actions := {action.lower() for action in ACTION.findall(text)}):
        return ""
    return BOUNCE if actions & {"failed", "failure", "expired", "error"} else DELAY if "delayed" in actions else OTHER


def _by_amazon(message: Email) -> str:
    """Amazon SES can report in JSON, by itself or inside a notification."""
    try:
        data = json.JSONDecoder(strict=False).raw_decode(message.text.replace("!\n ", ""))[0]
        data = json.loads(data["Message"], strict=False) if "Message" in data else data
        return {"Bounce": BOUNCE, "DeliveryDelay": DELAY}.get(data.get("notificationType") or data["eventType"], OTHER)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return OTHER


def _by_flufl(message: Email) -> str:
    from flufl.bounce import all_failures

    try:
        temporary, permanent = all_failures(message.mime)
    except Exception:  # it passes on whatever a detector raises on a malformed message
        return ""
    return BOUNCE if permanent else DELAY if temporary else ""


def _has_no_return_address(message: Email) -> bool:
    path = message.header("return-path")
    return path == "<>" or bool(DAEMON.search(path))


def _is_marked_automatic(message: Email) -> bool:
    """RFC 3834, and the older customs."""
    return (
        message.header("auto-submitted").lower().partition(";")[0].strip() not in ("", "no")
        or message.header("precedence", "x-precedence").lower() in ("auto_reply", "bulk", "junk")
        or any(header in message.mime for header in AUTOMATIC_HEADERS)
        or _has_no_return_address(message)
    )


def _reports_failure(message: Email, words: str) -> bool:
    """For a message that is not a standard report. The less its sender looks like a server, the more it must say."""
    sender = message.header("from")
    if DAEMON.search(sender) or "x-failed-recipients" in message.mime:
        return True
    in_subject = bool(FAILURE_SUBJECT.search(message.subject))
    by_code = bool(SERVER_SAYS.search(re.sub(r"(?m)^>.*", "", words)))
    if POSTMASTER.search(sender):
        if _is_marked_automatic(message):
            return in_subject or by_code or bool(message.returned or FAILURE_WORDS.search(words) or _by_flufl(message))
        if ANSWER_SUBJECT.search(message.subject):
            return by_code and "\nError message below" in words
        return in_subject or bool(_by_flufl(message))
    if _is_marked_automatic(message) or NO_REPLY.search(message.sender[1]) or "x-mlserver" in message.mime:
        return in_subject or by_code or bool(message.returned and (FAILURE_WORDS.search(words) or _by_flufl(message)))
    return False


def _delivery_kind(message: Email, words: str) -> str:
    """BOUNCE, DELAY, OTHER for a server's report of anything else, or "" if no server is reporting."""
    if message.sender[1].endswith("@sns.amazonaws.com"):
        return _by_amazon(message)
    is_report = message.mime.get_content_type() == "multipart/report"
    if is_report and (report_type := str(message.mime.get_param("report-type", "")).lower()):
        if "disposition" in report_type:
            return AUTO_REPLY
        if "delivery-status" not in report_type:
            return OTHER
    if not is_report and (AWAY_SUBJECT.search(message.subject) or not _reports_failure(message, words)):
        return ""
    if stated := _by_actions(message.report) or _by_actions(words):
        return stated
    if DELAY_SUBJECT.search(message.subject):
        return DELAY
    return DELAY if DELAY_WORDS.search(words) and not FINAL_WORDS.search(words) else BOUNCE


def nature_of(message: Email) -> Nature:
    words = ORIGINAL.split(message.text)[0]
    if kind := _delivery_kind(message, words):
        said = DIAGNOSIS.search(message.report) or SERVER_SAYS.search(words)
        reason = re.sub(r"(?i)^diagnostic-code:\s*(\S+;)?", "", said[0]) if said else message.subject
        return Nature(kind, True, " ".join((reason.strip() or message.subject).split())[:300])
    automatic = _is_marked_automatic(message)
    is_answer = message.header("auto-submitted", "precedence").lower().startswith(("auto-replied", "auto_reply"))
    is_answer |= any(header in message.mime for header in AUTOMATIC_HEADERS) or _has_no_return_address(message)
    if is_answer or AWAY_SUBJECT.search(message.subject) or (automatic and message.header("in-reply-to")):
        return Nature(AUTO_REPLY, True)
    return Nature(OTHER, automatic or bool(NO_REPLY.search(message.sender[1])) or "list-id" in message.mime)
