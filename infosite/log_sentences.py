"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Information site": {
        "site.edited": "{who} edited the information site's text.",
        "news.saved": "{who} saved the news item “{title}”.",
        "document.published": "{who} published version {version} of “{title}”.",
        "site.taken_down": "{who} took down “{title}”.",
    },
    "Questions": {
        "question.asked": "A question came in from the information site.",
        "question.drafted": "{who} drafted an answer to “{wording}”",
        "question.reviewed": "{who} {approved:verdict} the draft answer to “{wording}”",
        "question.published": "{who} published the answer to “{wording}”",
        "question.discarded": "{who} discarded a question[: “{wording}”]",
    },
}
