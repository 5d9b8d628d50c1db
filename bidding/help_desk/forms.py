from typing import Any

from django import forms

from auctions.models import Bidder
from bidding.help_desk.caller_check import callers_of
from bidding.messages import MAX_MESSAGE_LENGTH
from bidding.models import BACKUP_CHANNELS
from tenants.pages.fields import long_text


class MessageForm(forms.Form):
    text = long_text("Message", max_length=MAX_MESSAGE_LENGTH)


class CallerForm(forms.Form):
    def __init__(self, *args: Any, bidder: Bidder, **options: Any) -> None:
        super().__init__(*args, **options)
        self.callers = callers_of(bidder)
        self.fields["channel"] = forms.ChoiceField(
            label="Bid received by", choices=[(channel.value, channel.label) for channel in BACKUP_CHANNELS]
        )
        self.fields["caller"] = forms.ChoiceField(
            choices=[("", "Choose…"), *((key, str(caller)) for key, caller in self.callers.items())],
            help_text="Ask for the caller's name. Do not read this list aloud. Only these people may bid.",
        )
        self.fields["passphrase"] = forms.CharField(
            label="Phone passphrase",
            max_length=100,
            widget=forms.TextInput({"autocomplete": "off"}),
            help_text="Never ask for a password. For a fax or an email, call the sender back.",
        )
