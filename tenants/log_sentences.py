"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "People": {
        "company.added": "{who} added the company {company}.",
        "company.removed": "{who} removed the unused company {company}.",
        "role.granted": "{person} was given the role of {role:words}[ at {company}][, for {utilities} only].",
        "person.invited": "{who} invited {person} as {role:words}[ at {company}][, for {utilities} only].",
        "invitation.withdrawn": "{who} withdrew the invitation to {person} as {role:words}.",
        "invitation.stopped": "The invitation to {person} stopped working when {sender} lost access.",
        "role.changed": "{who} changed the role of {person} to {role:words}.",
        "role.limited": "{who} changed the rights of {person} from {before} to {after}.",
        "person.readdressed": "{who} changed the email address {before} to {person}.",
        "role.removed": "{who} removed the role of {role:words} from {person}.",
        "mail.resent": "{who} resent undelivered notices to {person}: {notices}.",
        "mail.set_aside": "{who} dismissed undelivered notices to {person}: {notices}.",
        "phone.changed": "{who} changed the auction-day phone of {company}[ to {phone}].",
    },
    "Sign-in and tokens": {
        "passphrase.set": "{who} set a phone passphrase.",
        "token.created": "{who} created the API token “{name}”, with the scope {scope}.",
        "token.revoked": "{who} revoked the API token “{name}”.",
        "sign_on.set": "{who} set up single sign-on through {issuer}.",
        "sign_on.removed": "{who} turned single sign-on off.",
        "sign_on.required": "{who} required single sign-on for the staff.",
        "sign_on.optional": "{who} stopped requiring single sign-on.",
        "sign_on.used": "{who} signed in with single sign-on.",
        "second_factor.forgotten": "{who} removed the second factor of {person}.",
    },
    "Warnings": {
        "warning.accepted": "{who} overrode a warning: {message}[{field:if}][{about:if}]",
        "warning.returned": "A warning was returned to {who} through the API: "
        "{message}[{field:if}][{about:if}]",
    },
    "Corrections and approvals": {
        "correction.made": "{who} made a correction. {title}. {changes}.",
        "approval.asked": "{who} requested dual approval: {step}.",
        "approval.given": "{who} approved a proposal by {person}: {step}.",
        "approval.refused": "{who} rejected a proposal by {person}: {step}.",
        "approval.withdrawn": "{who} withdrew a proposal: {step}.",
        "approval.stale": "{who} found a proposal out of date, and it was closed: {step}.",
    },
    "Settings": {
        "key.created": "The program's signing key was created.",
        "key.replaced": "{who} replaced the signing key[, which may have been compromised{exposed:if}].",
        "system.restored": "The auction system was restored from a backup taken on {backup_at}. "
        "Anything recorded after that time was lost.",
        "restore.reviewed": "{who} reviewed people and API tokens after a restore.[{restores:if}]",
        "token.withdrawn": "After a restore, {who} revoked the API token “{name}” of {person}.",
        "safeguards.changed": "{who} turned {state} the setting “{setting}”.",
        "settings.changed": "{who} changed the program's settings.",
    },
}
