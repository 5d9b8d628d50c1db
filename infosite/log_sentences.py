"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Information Website": {
        "site.edited": "{who} edited the Information Website's text.",
        "news.saved": "{who} saved the news item “{title}”.",
        "document.published": "{who} published version {version} of “{title}”.",
        "site.taken_down": "{who} removed “{title}” from the Information Website.",
    },
    "Data room": {
        "data.uploaded": "{who} uploaded {file} for {data_set}.",
        "data.discarded": "{who} discarded {file}, which was uploaded for {data_set}.",
        "data.published": "{who} published revision {revision} of {data_set}. {summary}",
        "data.withdrawn": "{who} withdrew revision {revision} of {data_set}.",
        "data.changed": "{who} changed the details of {data_set}.",
    },
    "Questions": {
        "question.asked": "A question was submitted through the Information Website.",
        "question.drafted": "{who} drafted an answer to “{wording}”",
        "question.reviewed": "{who} {approved:verdict} the draft answer to “{wording}”",
        "question.published": "{who} published the answer to “{wording}”",
        "question.discarded": "{who} discarded a question[: “{wording}”]",
    },
}
